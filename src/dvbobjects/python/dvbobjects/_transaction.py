from dvbobjects.DSMCC import _transaction_fields


class TransactionId(_transaction_fields.TransactionFields):
    def __long__(self):
        return int(self)

    @property
    def HEX(self):
        return "0x%08X" % int(self)
