"""Questions about an analysed file: plain data in and out."""
