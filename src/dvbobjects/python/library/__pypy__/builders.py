class StringBuilder(object):
    """It takes unicode too, so that its result has the type that CPython's json gives."""

    def __init__(self):
        self.parts = []

    def append(self, text):
        self.parts.append(text)

    def build(self):
        return "".join(self.parts)


UnicodeBuilder = StringBuilder
