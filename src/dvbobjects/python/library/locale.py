"""What _strptime asks of the locale, which is always C here."""
LC_TIME = 2


def getlocale(category=0):
    return None, None
