"""The programs that carry IP: one end of a link, and an emulator of both."""
