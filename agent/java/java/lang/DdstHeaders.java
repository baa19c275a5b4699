package java.lang;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.Hidden;

/**
 * Tells from an object's header that nobody has asked for its identity hash yet. Such an object is in no table.
 *
 * <p>HotSpot keeps the hash in the header's first word, at a place that differs between versions. That place is found
 * by trying. On a JVM where it is not found, no object counts as unhashed, and look-ups are only slower.
 */
final class DdstHeaders {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final long HASH_BITS = 0x7FFFFFFFL;
    /** While an object is locked or being moved, these bits say so, and the rest of the word may be a pointer. */
    private static final long STATE_BITS = 0b111;
    private static final long ORDINARY = 0b001;
    /** The bits of the state and of the hash; 0 if the hash was not found. */
    private static final long TESTED_BITS = findTestedBits();

    private DdstHeaders() {}

    private static long findTestedBits() {
        Object sample = new Object();
        long before = UNSAFE.getLong(sample, 0L);
        int hash = System.identityHashCode(sample);
        long after = UNSAFE.getLong(sample, 0L);
        for (int shift = Long.bitCount(STATE_BITS); shift <= Integer.SIZE; shift++) {
            long bits = HASH_BITS << shift | STATE_BITS;
            if ((before & bits) == ORDINARY && after == (before | (long) hash << shift)) {
                return bits;
            }
        }
        return 0;
    }

    /** False also where the header does not tell. */
    @Hidden
    static boolean isUnhashed(Object object) {
        return (UNSAFE.getLong(object, 0L) & TESTED_BITS) == ORDINARY;
    }
}
