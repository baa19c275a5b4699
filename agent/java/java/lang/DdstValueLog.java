package java.lang;

import static java.lang.DdstValueToken.*;

import java.lang.ref.WeakReference;
import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * Writes the tokens of values to a thread's second buffer. The buffer's first word is the address at which the next token goes.
 * That word changes last, so a token is recorded whole or not at all.
 */
final class DdstValueLog {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final int FIRST_CAPACITY = 8 << 10;
    private static final int FULL_CAPACITY = 256 << 10;
    /** Room for the longest token. */
    private static final int SLACK = 32 + 2 * MAX_CHARACTERS;
    /** In bytes. A shorter text costs less to write again than to keep. */
    private static final int SHORTEST_KEPT = 24;
    /** A longer one is kept by a weak reference, so that the program's heap does not grow. */
    private static final int LONGEST_HELD = 256;

    /** Where a byte array's elements start. The JDK's own constant for that has changed its type. */
    private static final long BYTES_AT = findBytes();

    private DdstValueLog() {}

    private static long findBytes() {
        byte[] zero = {0};
        byte[] one = {1};
        long at = Long.BYTES;
        while (UNSAFE.getByte(zero, at) == UNSAFE.getByte(one, at)) {
            at++;
        }
        return at;
    }

    @Hidden
    private static long reserve(DdstLog log) {
        long at = log.valueLimit == 0 ? 0 : UNSAFE.getLong(null, log.valueHead);
        return at < log.valueLimit ? at : makeRoom(log);
    }

    @Hidden
    @DontInline
    private static long makeRoom(DdstLog log) {
        if (log.missedHandler != 0) {
            log.reserve();
        }
        int capacity = log.valueCapacity;
        if (capacity == 0 || UNSAFE.getLong(null, log.valueHead) >= log.valueHead + capacity - SLACK) {
            capacity = capacity == 0 ? FIRST_CAPACITY : capacity < FULL_CAPACITY ? 2 * capacity : capacity;
            log.valueHead = DdstNative.exchangeValues(log.number, capacity);
            log.valueCapacity = capacity;
        }
        long at = UNSAFE.getLong(null, log.valueHead);
        if (log.sectionWritten != log.section) {
            at = write(log, at, SECTION | (long) log.section << 8, 5);
            log.sectionWritten = log.section;
        }
        log.valueLimit = log.valueHead + capacity - SLACK;
        return at;
    }

    @Hidden
    private static long write(DdstLog log, long at, long token, int length) {
        UNSAFE.putLong(null, at, token);
        UNSAFE.putLong(null, log.valueHead, at + length);
        return at + length;
    }

    /** Writes a token of up to eight bytes, given in little-endian order. */
    @Hidden
    static void put(DdstLog log, long token, int length) {
        write(log, reserve(log), token, length);
    }

    /** Writes a tag and up to eight further bytes. */
    @Hidden
    static void putWide(DdstLog log, int tag, long field, int fieldLength) {
        long at = reserve(log);
        UNSAFE.putByte(null, at, (byte) tag);
        write(log, at + 1, field, fieldLength);
    }

    /** {@code firstTag} is that of the number 0. */
    @Hidden
    static void putSigned(DdstLog log, int firstTag, int value) {
        int number = value << 1 ^ value >> 31;
        int length = 39 - Integer.numberOfLeadingZeros(number) >>> 3;
        put(log, firstTag + length | (long) number << 8, 1 + length);
    }

    @Hidden
    static void putLong(DdstLog log, long value) {
        long number = value << 1 ^ value >> 63;
        int length = 71 - Long.numberOfLeadingZeros(number) >>> 3;
        putWide(log, LONG + length, number, length);
    }

    @Hidden
    static void putObject(DdstLog log, int number) {
        putSigned(log, OBJECT, number - log.lastObject);
        log.lastObject = number;
    }

    /** A text that {@code mayComeAgain} is kept, and is then written only as its slot. */
    @Hidden
    @DontInline
    static void putText(DdstLog log, String text, boolean mayComeAgain) {
        byte[] bytes = text.value();
        int flags = text.coder() == String.LATIN1 ? 0 : IS_WIDE;
        int length = bytes.length >> flags;
        if (!mayComeAgain || bytes.length < SHORTEST_KEPT) {
            putCharacters(log, bytes, flags, length, 0);
            return;
        }
        // Strings of different widths may share an array, so they get different slots.
        int slot = (bytes.length * 31 + bytes[0] * 7 + bytes[bytes.length >> 1] * 3 + bytes[bytes.length - 2] << 1 | flags) & TEXT_SLOTS - 1;
        Object kept = log.keptTexts == null ? null : log.keptTexts[slot];
        if (kept == bytes || kept instanceof WeakReference<?> weak && weak.get() == bytes) {
            put(log, KEPT_TEXT | slot << 8, 2);
            return;
        }
        try {
            log.keptTexts = log.keptTexts == null ? new Object[TEXT_SLOTS] : log.keptTexts;
            kept = bytes.length > LONGEST_HELD ? new WeakReference<>(bytes) : bytes;
        } catch (OutOfMemoryError e) {
            putCharacters(log, bytes, flags, length, 0);
            return;
        }
        putCharacters(log, bytes, flags | IS_KEPT, length, slot);
        log.keptTexts[slot] = kept;
    }

    @Hidden
    private static void putCharacters(DdstLog log, byte[] bytes, int flags, int length, int slot) {
        long at = reserve(log);
        UNSAFE.putLong(null, at, TEXT | flags << 8 | (long) length << 16 | (long) slot << 48);
        at += (flags & IS_KEPT) == 0 ? 6 : 7;
        int count = (length < MAX_CHARACTERS ? length : MAX_CHARACTERS) << (flags & IS_WIDE);
        UNSAFE.copyMemory(bytes, BYTES_AT, null, at, count);
        UNSAFE.putLong(null, log.valueHead, at + count);
    }
}
