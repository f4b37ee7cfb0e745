// The ordinary instructions of a Cortex-M0+, with the RP2040's flash cache.
//
// It runs ahead of rp2040py on the same registers and memory, and counts the same cycles. It stops
// before any instruction that needs a peripheral or an exception, and leaves that one to rp2040py.
#include <stdint.h>
#include <string.h>

enum { SP = 13, LR = 14, PC = 15 };
enum { ROM_BYTES = 16 << 10, FLASH_BYTES = 16 << 20, SRAM_BYTES = 264 << 10, SETS = 1024 };

typedef struct {
    uint32_t *r;
    uint8_t *rom, *flash, *sram;
    uint64_t now_ns, misses;
    uint32_t n, z, c, v, masked;
    uint32_t has_pending;  // an interrupt waits for the mask to be lifted
    uint32_t miss_cycles, stopped_early;
    uint32_t cycles;
    uint32_t dividend, divisor, quotient, remainder, is_dirty;
    uint32_t lines[SETS][2];  // 16 KB in two ways; the one used last comes first
} Core;

static inline uint8_t *memory(Core *k, uint32_t at) {
    if (at - 0x10000000 < FLASH_BYTES) {
        uint32_t line = at >> 3, *set = k->lines[line % SETS];
        if (set[0] != line) {
            if (set[1] != line) k->misses++, k->cycles += k->miss_cycles;
            set[1] = set[0], set[0] = line;
        }
        return k->flash + (at - 0x10000000);
    }
    if (at - 0x20000000 < SRAM_BYTES) return k->sram + (at - 0x20000000);
    return at < ROM_BYTES ? k->rom + at : 0;
}

static inline int is_sram(uint32_t at, uint32_t bytes) {
    return at - 0x20000000 <= SRAM_BYTES - bytes;
}

// The divider, the spin locks and the timer's count are used too often to hand over.
static int read_register(Core *k, uint32_t at, uint32_t *value) {
    uint64_t now_us = (k->now_ns + 8ull * k->cycles) / 1000;
    switch (at) {
    case 0x40054024: *value = now_us >> 32, k->cycles += 3; return 1;
    case 0x40054028: *value = now_us, k->cycles += 3; return 1;
    case 0xD0000000: *value = 0; return 1;
    case 0xD0000060: case 0xD0000068: *value = k->dividend; return 1;
    case 0xD0000064: case 0xD000006C: *value = k->divisor; return 1;
    case 0xD0000070: *value = k->quotient, k->is_dirty = 0; return 1;
    case 0xD0000074: *value = k->remainder; return 1;
    case 0xD0000078: *value = 1 | k->is_dirty << 1; return 1;
    }
    return at - 0xD0000100 < 0x80 && (*value = 1u << (at >> 2 & 31));
}

static int write_register(Core *k, uint32_t at, uint32_t value) {
    if (at - 0xD0000060 >= 0x18) return at - 0xD0000100 < 0x80;
    k->is_dirty = 1;
    if (at >= 0xD0000070) return *(at & 4 ? &k->remainder : &k->quotient) = value, 1;
    *(at & 4 ? &k->divisor : &k->dividend) = value;
    int64_t top = at & 8 ? (int64_t)(int32_t)k->dividend : k->dividend;
    int64_t bottom = at & 8 ? (int64_t)(int32_t)k->divisor : k->divisor;
    k->quotient = bottom ? top / bottom : top < 0 ? 1 : -1;
    k->remainder = bottom ? top % bottom : top;
    return 1;
}

static inline int load(Core *k, uint32_t at, int bytes, int is_signed, uint32_t *to) {
    uint8_t *from = at % bytes ? 0 : memory(k, at);
    if (!from) return bytes == 4 && read_register(k, at, to);
    if (bytes == 4) memcpy(to, from, 4);
    else if (bytes == 2) *to = is_signed ? (uint32_t)*(int16_t *)from : *(uint16_t *)from;
    else *to = is_signed ? (uint32_t)(int8_t)*from : *from;
    return k->cycles++, 1;
}

static inline int store(Core *k, uint32_t at, int bytes, uint32_t value) {
    if (at % bytes || !is_sram(at, bytes)) return bytes == 4 && write_register(k, at, value);
    memcpy(k->sram + (at - 0x20000000), &value, bytes);
    return k->cycles++, 1;
}

static inline uint32_t result(Core *k, uint32_t value) {
    return k->n = value >> 31, k->z = !value, value;
}

static inline uint32_t add(Core *k, uint32_t a, uint32_t b, uint32_t carry) {
    uint64_t sum = (uint64_t)a + b + carry;
    k->c = sum >> 32, k->v = (~(a ^ b) & (a ^ (uint32_t)sum)) >> 31;
    return result(k, sum);
}

enum { LEFT, RIGHT, ARITHMETIC, ROTATE };

static inline uint32_t shift(Core *k, int kind, uint32_t value, uint32_t by) {
    if (!by) return result(k, value);
    if (kind == ROTATE) {
        value = value >> (by & 31) | value << (-by & 31);
        return k->c = value >> 31, result(k, value);
    }
    if (by > 33) by = 33;
    if (kind == LEFT) return k->c = (uint64_t)value << by >> 32 & 1, result(k, (uint64_t)value << by);
    int64_t wide = kind == ARITHMETIC ? (int64_t)(int32_t)value : value;
    return k->c = wide >> (by - 1) & 1, result(k, wide >> by);
}

static inline int holds(Core *k, int condition) {
    int base[] = {k->z, k->c, k->n, k->v, k->c && !k->z, k->n == k->v, !k->z && k->n == k->v};
    return base[condition >> 1] ^ (condition & 1);
}

static inline void compute(Core *k, int operation, uint32_t *d, uint32_t m) {
    switch (operation) {
    case 0: *d = result(k, *d & m); break;
    case 1: *d = result(k, *d ^ m); break;
    case 2: case 3: case 4: *d = shift(k, operation - 2, *d, m & 255); break;
    case 5: *d = add(k, *d, m, k->c); break;
    case 6: *d = add(k, *d, ~m, k->c); break;
    case 7: *d = shift(k, ROTATE, *d, m & 255); break;
    case 8: result(k, *d & m); break;
    case 9: *d = add(k, 0, ~m, 1); break;
    case 10: add(k, *d, ~m, 1); break;
    case 11: add(k, *d, m, 0); break;
    case 12: *d = result(k, *d | m); break;
    case 13: *d = result(k, *d * m); break;
    case 14: *d = result(k, *d & ~m); break;
    default: *d = result(k, ~m);
    }
}

// Loads or stores a list of registers, which must lie in memory.
static inline int transfer(Core *k, uint32_t list, uint32_t at, int is_load) {
    uint32_t bytes = 4 * __builtin_popcount(list);
    if (at % 4 || !(is_sram(at, bytes) || (is_load && at - 0x10000000 < FLASH_BYTES - bytes))) return 0;
    for (; list; list &= list - 1, at += 4) {
        uint32_t *r = k->r + __builtin_ctz(list);
        is_load ? load(k, at, 4, 0, r) : store(k, at, 4, *r);
    }
    return 1;
}

static inline int miscellaneous(Core *k, uint32_t op, uint32_t *next) {
    uint32_t *r = k->r, *d = r + (op & 7), m = r[op >> 3 & 7];
    uint32_t list = op & 255, bytes = 4 * __builtin_popcount(op & 511), to = 0;
    switch (op >> 8 & 15) {
    case 0: r[SP] += op & 128 ? -4 * (op & 127) : 4 * (op & 127); return 1;
    case 2: *d = op & 128 ? m & (op & 64 ? 255 : 65535) : op & 64 ? (int8_t)m : (int16_t)m; return 1;
    case 4: case 5:
        if (!transfer(k, list | (op & 256) << 6, r[SP] - bytes, 0)) return 0;
        return k->cycles -= op >> 8 & 1, r[SP] -= bytes, 1;
    case 6: return (op & 16 || !k->has_pending) && (k->masked = op >> 4 & 1, 1);
    case 10: return !(op & 192) && (*d = __builtin_bswap32(m), 1);
    case 12: case 13:
        if (!is_sram(r[SP], bytes)) return 0;
        if (op & 256) memcpy(&to, k->sram + (r[SP] + bytes - 4 - 0x20000000), 4);
        if (to >> 28 == 15 || !transfer(k, list, r[SP], 1)) return 0;  // returns from an exception
        if (op & 256) *next = to & ~1, k->cycles += 2;
        return r[SP] += bytes, 1;
    }
    return op == 0xBF00;
}

static inline int wide(Core *k, uint32_t op, uint32_t *next) {
    uint8_t *rest = memory(k, *next);
    if (!rest) return 0;
    uint32_t second = *(uint16_t *)rest, *r = k->r, after = *next + 2;
    if ((second & 0xD000) == 0xD000) {
        uint32_t sign = op >> 10 & 1, one = ~(second >> 13 ^ sign) & 1, two = ~(second >> 11 ^ sign) & 1;
        r[LR] = after | 1;
        after += -sign << 24 | one << 23 | two << 22 | (op & 1023) << 12 | (second & 2047) << 1;
    } else if (op == 0xF3EF && (second & 0xF0FF) == 0x8010) r[second >> 8 & 15] = k->masked;
    else if ((op & 0xFFF0) == 0xF380 && second == 0x8810 && !k->has_pending) k->masked = r[op & 15] & 1;
    else if (op != 0xF3BF) return 0;
    return *next = after, k->cycles += 2, 1;
}

static inline int high_registers(Core *k, uint32_t op, uint32_t *next) {
    uint32_t *r = k->r, d = (op & 7) | (op >> 4 & 8), from = op >> 3 & 15, ahead = r[PC] + 4;
    uint32_t value = from == PC ? ahead : r[from], kind = op >> 8 & 3;
    if (kind == 1) return add(k, r[d], ~value, 1), 1;
    if (kind == 0) value += d == PC ? ahead : r[d];
    if (kind != 3 && d != PC) return r[d] = d == SP ? value & ~3 : value, 1;
    if (value >> 28 == 15) return 0;
    if (kind == 3 && op & 128) r[LR] = *next | 1;
    return *next = value & ~1, k->cycles++, 1;
}

static inline int execute(Core *k) {
    uint32_t *r = k->r, next = (r[PC] & ~1) + 2;
    uint8_t *code = memory(k, next - 2);
    if (!code) return 0;
    uint32_t op = *(uint16_t *)code, *d = r + (op & 7), n = r[op >> 3 & 7], *t = r + (op >> 8 & 7);
    uint32_t five = op >> 6 & 31, eight = op & 255, done = 1, is_load = op >> 11 & 1;
    switch (op >> 11) {
    case 0: *d = shift(k, LEFT, n, five); break;
    case 1: case 2: *d = shift(k, op >> 11, n, five ? five : 32); break;
    case 3: five = op & 1024 ? five & 7 : r[five & 7]; *d = op & 512 ? add(k, n, ~five, 1) : add(k, n, five, 0); break;
    case 4: *t = result(k, eight); break;
    case 5: add(k, *t, ~eight, 1); break;
    case 6: *t = add(k, *t, eight, 0); break;
    case 7: *t = add(k, *t, ~eight, 1); break;
    case 8: op & 1024 ? done = high_registers(k, op, &next) : (compute(k, five & 15, d, n), 0); break;
    case 9: done = load(k, (next + 2 & ~3) + 4 * eight, 4, 0, t); break;
    case 10: case 11: {
        uint32_t kind = op >> 9 & 7, bytes = "\4\2\1\1\4\2\1\2"[kind], at = n + r[five & 7];
        done = kind < 3 ? store(k, at, bytes, *d) : load(k, at, bytes, kind % 4 == 3, d);
        break;
    }
    case 12: case 13: case 14: case 15: case 16: case 17: {
        uint32_t bytes = "\4\1\2"[(op >> 12) - 6], at = n + five * bytes;
        done = is_load ? load(k, at, bytes, 0, d) : store(k, at, bytes, *d);
        break;
    }
    case 18: done = store(k, r[SP] + 4 * eight, 4, *t); break;
    case 19: done = load(k, r[SP] + 4 * eight, 4, 0, t); break;
    case 20: *t = (next + 2 & ~3) + 4 * eight; break;
    case 21: *t = r[SP] + 4 * eight; break;
    case 22: case 23: done = miscellaneous(k, op, &next); break;
    case 24: case 25:
        n = *t, done = transfer(k, eight, n, is_load);
        if (done && !(is_load && eight >> (t - r) & 1)) *t = n + 4 * __builtin_popcount(eight);
        break;
    case 26: case 27:
        done = (op >> 8 & 15) < 14;
        if (done && holds(k, op >> 8 & 15)) next += 2 + 2 * (int8_t)eight, k->cycles++;
        break;
    case 28: next += 2 + ((int32_t)(op << 21) >> 20), k->cycles++; break;
    case 30: done = wide(k, op, &next); break;
    default: done = 0;
    }
    if (done) r[PC] = next, k->cycles++;
    return done;
}

uint32_t run(Core *k, uint32_t most_cycles) {
    k->cycles = k->stopped_early = 0;
    while (k->cycles < most_cycles && !k->stopped_early) k->stopped_early = !execute(k);
    return k->cycles;
}
