"""The Mersenne Twister, MT19937, for the borrowed module random."""

_SIZE, _MIDDLE, _WORD = 624, 397, 0xffffffff


class Random(object):
    def seed(self, a):
        number = abs(a) if isinstance(a, (int, long)) else hash(a) % 2 ** 64
        key = [int(number >> shift & _WORD) for shift in range(0, max(number.bit_length(), 1), 32)]
        state = [19650218]
        for at in range(1, _SIZE):
            state.append((1812433253 * (state[-1] ^ state[-1] >> 30) + at) & _WORD)
        rounds = max(_SIZE, len(key))
        for step in range(rounds + _SIZE - 1):
            at = step % (_SIZE - 1) + 1
            before = state[at - 1] ^ state[at - 1] >> 30
            if step < rounds:
                state[at] = ((state[at] ^ before * 1664525) + key[step % len(key)] + step % len(key)) & _WORD
            else:
                state[at] = ((state[at] ^ before * 1566083941) - at) & _WORD
            if at == _SIZE - 1:
                state[0] = state[at]
        state[0] = 0x80000000
        self._state, self._at = state, 0

    def _word(self):
        state, at = self._state, self._at
        self._at = (at + 1) % _SIZE
        joined = state[at] & 0x80000000 | state[self._at] & 0x7fffffff
        word = state[at] = state[(at + _MIDDLE) % _SIZE] ^ joined >> 1 ^ 0x9908b0df * (joined & 1)
        word ^= word >> 11
        word ^= word << 7 & 0x9d2c5680
        word ^= word << 15 & 0xefc60000
        return word ^ word >> 18

    def random(self):
        return ((self._word() >> 5) * 2 ** 26 + (self._word() >> 6)) / float(2 ** 53)

    def getrandbits(self, k):
        if k <= 0:
            raise ValueError("number of bits must be greater than zero")
        return long(sum([self._word() >> max(shift + 32 - k, 0) << shift for shift in range(0, k, 32)]))
