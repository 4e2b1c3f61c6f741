"""NI TDMS.

We index and read the file ourselves, and take only the NI scales from npTDMS. Even when streaming,
npTDMS 1.14 loads whole chunks: on a 256 MB file of one chunk it takes 288 MB and 0.6 s, against our
73 MB and 0.2 s.
"""
