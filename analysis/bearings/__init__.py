"""Rolling bearings: their loads, and their rating life after ISO 281."""
