/** `json` and `binascii`. */
import { asText, type ModuleSet, PythonError, type Result } from "../native.js";

/** As `JSON.parse`, with maps for objects. */
function parse(text: string): Result {
  try {
    return JSON.parse(text, (_, value) => (value?.constructor === Object ? new Map(Object.entries(value)) : value));
  } catch (error) {
    throw new PythonError("ValueError", (error as Error).message);
  }
}

export const formatModules: ModuleSet = {
  _json: { functions: { parse: ({ values }) => parse(asText(values[0], "the JSON")) } },
  json: `
import _json
def _decoded(value):
    if isinstance(value, str): return value.decode('utf-8')
    if isinstance(value, list): return map(_decoded, value)
    if isinstance(value, dict): return dict(map(_decoded, [key, item]) for key, item in value.items())
    return value
def loads(text): return _decoded(_json.parse(text))
def load(source): return loads(source.read())
`,
  binascii: `
def hexlify(data): return str(data).encode('hex')
def unhexlify(digits): return digits.decode('hex')
b2a_hex, a2b_hex = hexlify, unhexlify
`,
};
