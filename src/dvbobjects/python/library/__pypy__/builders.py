class StringBuilder(object):
    def __init__(self):
        self.parts = []

    def append(self, text):
        self.parts.append(str(text))

    def build(self):
        return "".join(self.parts)


class UnicodeBuilder(StringBuilder):
    def append(self, text):
        self.parts.append(unicode(text))
