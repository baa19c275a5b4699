package java.lang;

import static java.lang.DdstToken.*;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.DontInline;
import jdk.internal.vm.annotation.Hidden;

/**
 * One thread's event buffer, which lies outside the heap. It is in {@code java.lang} so that every
 * class loader sees it.
 *
 * <p>Any call here can end in a {@code StackOverflowError}. So each method writes its token first,
 * lead byte last, and only then changes fields: an event is either recorded whole or not at all.
 *
 * <p>The byte at the cursor is a copy of {@code gap}, from which the agent sees how far a thread has come that is
 * blocked or cut off. Most tokens overwrite it. One that must be <i>placed</i> among the implied events goes after it,
 * and the byte stays as a GAP token.
 */
public final class DdstLog extends DdstProbes {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final int FIRST_CAPACITY = 2 << 10;
    private static final int FULL_CAPACITY = 256 << 10;
    /** From this capacity on, a thread is busy enough for the full table of last values. */
    private static final int BUSY_CAPACITY = 32 << 10;
    /**
     * Room for the longest token with its GAP and the unused bytes of its last 8-byte store. Then for the unchecked
     * branches of two methods: an initialiser can interrupt them, and its last probe can fail for lack of stack.
     */
    private static final int SLACK = 32 + 2 * MAX_UNCHECKED_BRANCHES;
    private static final int MAX_BATCH = 4096;
    private static final long GROUP_MARKS = 0x8080808080L;

    /** Where the next token goes. */
    private long cursor;
    /** The implied events since the last token, counted downwards from 0. */
    private int gap;
    /** A token may start only below this. Rewritten code sets it to 0 to report a missed handler. */
    public long limit;
    private long start;
    private int capacity;
    private int[] lastValues = new int[FIRST_TABLE_SIZE];
    /** By signature, the last {@code ENTER} token that was written. */
    private int[] lastCallees = new int[FIRST_TABLE_SIZE];

    /** The hash of the method being called, or a marker for no call or an untraced one. See {@link DdstCallProbes}. */
    public int expected = UNTRACED_CALL;
    /** The frame word of the running method; only its depth bits count. */
    public int frame;
    /** The frame word of the method that was entered last. */
    public int entered;
    /**
     * Set by a handler whose probe had no stack to run on. The high 16 bits are the handler's instruction plus 1,
     * and the low 16 the instruction that threw.
     */
    public int missedHandler;
    public int missedFrame;
    /** What {@code expected} was at that handler. */
    public int missedCall;

    long stamp;
    int initialisersSeen;
    /** The batch of object numbers that this thread has reserved: the next one, and how many are left. */
    int nextNumber;
    int numbersLeft;
    /** The same for numbers that go in headers, with the epoch of their block. */
    int nextLease;
    int leasesLeft;
    int leaseEpoch;
    private int numbersPerBatch = 4;

    // The state of the thread's values; see DdstValueLog.
    long valueHead;
    /** A token may start only below this. It is 0 at the start of a section. */
    public long valueLimit;
    int valueCapacity;
    /** Counts the CALLBACK, UPCALL and THROWN events, by which replay keeps the values in step with the events. */
    int section;
    int sectionWritten;
    int lastObject;
    Object[] keptTexts;
    /** Whether the events have introduced an object since the last details were noted. */
    boolean hasIntroduced;

    final long javaThreadId;
    /** The thread's number in the trace; 0 until its first event. */
    int number;

    DdstLog(long javaThreadId) {
        this.javaThreadId = javaThreadId;
    }

    /** Batches grow, so that a brief thread wastes few numbers and a busy one seldom needs more. */
    @Hidden
    int nextBatchSize() {
        return numbersPerBatch < MAX_BATCH ? numbersPerBatch *= 2 : MAX_BATCH;
    }

    @Hidden
    void put(int lead) {
        long at = cursor < limit ? cursor : makeRoom();
        UNSAFE.putByte(null, at, (byte) lead);
        cursor = at + 1;
        gap = 0;
    }

    /** As {@link #put}, where an earlier probe has made sure of room. */
    @Hidden
    void putUnchecked(int lead) {
        long at = cursor;
        UNSAFE.putByte(null, at, (byte) lead);
        cursor = at + 1;
        gap = 0;
    }

    /** Counts an event that has no token. False if it must have one after all. */
    @Hidden
    boolean imply() {
        long at = cursor;
        int next = gap - 1;
        if (at >= limit || next < -MAX_GAP) {
            return false;
        }
        UNSAFE.putByte(null, at, (byte) next);
        gap = next;
        return true;
    }

    @Hidden
    boolean isLastCallee(int signature, int token) {
        int[] table = lastCallees;
        return table[signature & table.length - 1] == token;
    }

    @Hidden
    void putEntry(int token, int signature) {
        putPlaced(token, 4);
        lastCallees[signature & lastCallees.length - 1] = token;
    }

    /** Writes a placed token of up to four bytes, given in little-endian order. */
    @Hidden
    void putPlaced(int token, int length) {
        long at = afterGap(reserve());
        UNSAFE.putInt(null, at, token);
        cursor = at + length;
        gap = 0;
    }

    @Hidden
    private long afterGap(long at) {
        return at + (gap >>> 31);
    }

    /** Writes a value as its distance from the last one at this site. */
    @Hidden
    void putValue(int site, int value) {
        if (!putNearValue(site, value)) {
            putAnyValue(site, value);
        }
    }

    /** As {@link #putValue}, if that takes one byte and there is room. */
    @Hidden
    boolean putNearValue(int site, int value) {
        int[] table = lastValues;
        int entry = site & (table.length - 1);
        int number = zigZag(value - table[entry]);
        long at = cursor;
        if (number < 0 || number >= SMALL_NUMBERS || at >= limit) {
            return false;
        }
        UNSAFE.putByte(null, at, (byte) (SMALL_NUMBER + number));
        cursor = at + 1;
        gap = 0;
        table[entry] = value;
        return true;
    }

    @Hidden
    @DontInline
    void putDistantValue(int site, int value) {
        putAnyValue(site, value);
    }

    @Hidden
    private void putAnyValue(int site, int value) {
        reserve();
        int entry = site & (lastValues.length - 1);
        putNumber(zigZag(value - lastValues[entry]));
        lastValues[entry] = value;
    }

    @Hidden
    void putNumber(int number) {
        long at = reserve();
        if (number >= 0 && number < SMALL_NUMBERS) {
            putUnchecked(SMALL_NUMBER + number);
        } else if (number >>> 14 == 0) {
            UNSAFE.putInt(null, at, NUMBER_2 | (threeGroups(number) & 0xFFFF) << 8);
            cursor = at + 3;
            gap = 0;
        } else if (number >>> 21 == 0) {
            UNSAFE.putInt(null, at, NUMBER_3 | threeGroups(number) << 8);
            cursor = at + 4;
            gap = 0;
        } else {
            UNSAFE.putLong(null, at, NUMBER_5 | fiveGroups(number & 0xFFFFFFFFL) << 8);
            cursor = at + 6;
            gap = 0;
        }
    }

    /** Writes an object's number together with its type. */
    @Hidden
    void putIntroduction(int site, int type, int value) {
        long at = reserve();
        int entry = site & (lastValues.length - 1);
        putNineBytes(at, INTRODUCE, type, zigZag(value - lastValues[entry]) & 0xFFFFFFFFL);
        lastValues[entry] = value;
        hasIntroduced = true;
    }

    @Hidden
    void putStamp(int position, long growth) {
        putNineBytes(afterGap(reserve()), STAMP, position, growth);
    }

    @Hidden
    private void putNineBytes(long at, int lead, int first, long second) {
        UNSAFE.putLong(null, at + 4, fiveGroups(second));
        UNSAFE.putInt(null, at, lead | threeGroups(first) << 8);
        cursor = at + 9;
        gap = 0;
    }

    @Hidden
    void putThrown(int method, int frameWord, int insn, int handler, int type, int object) {
        reserve();
        writeThrown(method, frameWord, insn, handler, type, object);
    }

    @Hidden
    private void writeThrown(int method, int frameWord, int insn, int handler, int type, int object) {
        long at = afterGap(cursor);
        int depth = frameWord >>> 16 & DEPTH_MODULUS - 1;
        UNSAFE.putLong(null, at + 16, fiveGroups(object & 0xFFFFFFFFL));
        UNSAFE.putLong(null, at + 8, threeGroups(insn & 0xFFFF) >>> 8 | (long) threeGroups(handler & 0xFFFF) << 16
                | (long) threeGroups(type) << 40);
        UNSAFE.putLong(null, at, THROWN | (long) threeGroups(method) << 8 | (long) threeGroups(depth) << 32
                | (long) threeGroups(insn & 0xFFFF) << 56);
        cursor = at + 21;
        gap = 0;
        section++;
        valueLimit = 0;
    }

    /** Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ... */
    static int zigZag(int value) {
        return value << 1 ^ value >> 31;
    }

    static int threeGroups(int value) {
        return value & 0x7F | value << 1 & 0x7F00 | value << 2 & 0x7F0000 | 0x808080;
    }

    private static long fiveGroups(long value) {
        return threeGroups((int) value) | value << 3 & 0x7F000000L | value << 4 & 0x7F00000000L | GROUP_MARKS;
    }

    @Hidden
    long reserve() {
        return cursor < limit ? cursor : makeRoom();
    }

    @Hidden
    @DontInline
    private long makeRoom() {
        if (number == 0) {
            number = DdstNative.openThread(Thread.currentThread().getName());
        }
        if (cursor >= start + capacity - 3 * SLACK) {
            int wanted = capacity == 0 ? FIRST_CAPACITY : capacity < FULL_CAPACITY ? 2 * capacity : capacity;
            start = cursor = DdstNative.exchange(number, (int) (afterGap(cursor) - start), wanted);
            gap = 0;
            capacity = wanted;
        }
        if (missedHandler != 0) {
            writeThrown(0, missedFrame, missedCall != 0 ? IN_CALL : missedHandler, missedHandler >>> 16, 0, 0);
            missedHandler = 0;
        }
        if (capacity >= BUSY_CAPACITY && lastValues.length < FULL_TABLE_SIZE) {
            growTable();
        }
        limit = start + capacity - SLACK;
        return cursor;
    }

    @Hidden
    private void growTable() {
        try {
            int[] values = new int[FULL_TABLE_SIZE];
            int[] callees = new int[FULL_TABLE_SIZE];
            long at = afterGap(cursor);
            UNSAFE.putByte(null, at, (byte) GROW);
            cursor = at + 1;
            gap = 0;
            lastValues = values;
            lastCallees = callees;
        } catch (OutOfMemoryError e) {
            // The small tables only predict less well.
        }
    }
}
