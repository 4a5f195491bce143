"""The types that scripts give to isinstance."""
import sys as _sys

NoneType = type(None)
TypeType = type
ObjectType = object
BooleanType = bool
IntType = int
LongType = long
FloatType = float
StringType = str
UnicodeType = unicode
StringTypes = (str, unicode)
TupleType = tuple
ListType = list
DictType = DictionaryType = dict
SliceType = slice
XRangeType = xrange
FileType = file
FunctionType = LambdaType = type(lambda: None)


class _Classic:
    def method(self):
        pass


ClassType = type(_Classic)
InstanceType = type(_Classic())
MethodType = UnboundMethodType = type(_Classic().method)
GeneratorType = type(item for item in ())
ModuleType = type(_sys)
NotImplementedType = type(NotImplemented)
