package java.lang;

import jdk.internal.misc.Unsafe;
import jdk.internal.vm.annotation.Hidden;

/**
 * The first word of an object's header, in which HotSpot keeps the identity hash. The agent puts a number there by
 * choosing that hash itself, if nobody has asked for it yet. Only this class knows the word's layout.
 *
 * <pre>
 * | epoch, 16 bits | unused | hash, 31 bits | age and so on | state, 3 bits |
 * </pre>
 *
 * <p>HotSpot does not use the top 16 bits, and keeps the whole word of a hashed object through locks and collections. So an
 * epoch there says that the hash is the agent's. {@link DdstLeases} explains epochs.
 *
 * <p>The hash's place differs between versions, and is found by trying. If anything is not as expected, no header gets a
 * number, which only costs speed.
 */
final class DdstHeaders {
    private static final Unsafe UNSAFE = Unsafe.getUnsafe();
    private static final int HASH_BITS = 0x7FFFFFFF;
    private static final int EPOCH_SHIFT = 48;
    /** While an object is locked, these bits say so, and the rest of the word may be a pointer. */
    private static final long STATE_BITS = 0b111;
    private static final long ORDINARY = 0b001;
    private static final long LOCK_BITS = 0b11;
    /** The hash is the number times this, so that it looks as random as the JVM's own. */
    private static final int SCRAMBLE = 0x9E3779B9;
    private static final int UNSCRAMBLE = 0x144CBC89;
    /** A later HotSpot may have found a use for the top bits. */
    private static final int LAST_KNOWN_RELEASE = 25;
    private static final int MAX_READS = 1000;

    /** 0 if the hash was not found. */
    private static final int HASH_SHIFT = findHash();
    private static final long HASH_AND_STATE = HASH_SHIFT == 0 ? 0 : (long) HASH_BITS << HASH_SHIFT | STATE_BITS;
    static final boolean HAVE_ROOM =
            HASH_SHIFT != 0 && topBitsAreFree() && hashesAreRandom() && DdstNative.canReadWords();

    private DdstHeaders() {}

    private static int findHash() {
        Object sample = new Object();
        long before = of(sample);
        int hash = System.identityHashCode(sample);
        for (int shift = Long.bitCount(STATE_BITS); shift + Integer.SIZE <= EPOCH_SHIFT; shift++) {
            if ((before & STATE_BITS) == ORDINARY && of(sample) == (before | (long) hash << shift)) {
                return shift;
            }
        }
        return 0;
    }

    /** With {@code -XX:hashCode}, a user can ask for equal or consecutive hashes. Those are not the agent's to choose. */
    private static boolean hashesAreRandom() {
        return Math.abs(new Object().hashCode() - new Object().hashCode()) > 1;
    }

    /** With compact headers they hold the class. */
    private static boolean topBitsAreFree() {
        long samples = of(new Object()) | of(new int[0]) | of(new StringBuilder());
        return samples >>> HASH_SHIFT == 0 && VersionProps.versionNumbers().get(0) <= LAST_KNOWN_RELEASE;
    }

    @Hidden
    static long of(Object object) {
        return UNSAFE.getLong(object, 0L);
    }

    /** Whether the object is neither locked nor has a monitor, so that its header may be changed. */
    @Hidden
    static boolean isOrdinary(long header) {
        return (header & STATE_BITS) == ORDINARY;
    }

    /** Such an object is in no table. False also where the header does not tell. */
    @Hidden
    static boolean isUnhashed(long header) {
        return (header & HASH_AND_STATE) == ORDINARY;
    }

    /** The least header that has a number of this epoch or a later one. */
    @Hidden
    static long leastOf(int epoch) {
        return (long) epoch << EPOCH_SHIFT;
    }

    @Hidden
    static boolean hasNumber(long header) {
        return header >= leastOf(1);
    }

    @Hidden
    static int numberIn(long header) {
        return (int) (header >>> HASH_SHIFT) * UNSCRAMBLE & HASH_BITS;
    }

    /** Gives an ordinary object that is unhashed, or has this number, the number and the epoch. False if its header has changed. */
    @Hidden
    static boolean set(Object object, long header, int number, int epoch) {
        long hash = number * SCRAMBLE & HASH_BITS;
        return UNSAFE.compareAndSetLong(object, 0L, header, header & leastOf(1) - 1 | hash << HASH_SHIFT | leastOf(epoch));
    }

    /**
     * The header of an object that has this hash and may be locked; 0 if it cannot be read.
     *
     * <p>A lock can move the word to a thread's stack or to a monitor, and leave a pointer to it. Another thread may free that
     * memory at any time. So the agent reads it in a way that cannot crash, and the word counts only if it has the right hash.
     */
    @Hidden
    static long ofLocked(Object object, int hash) {
        for (int reads = 0; reads < MAX_READS; reads++) {
            long word = UNSAFE.getLongVolatile(object, 0L);
            long header = hasHash(word, hash) ? word : DdstNative.readWord(word & ~LOCK_BITS);
            if (hasHash(header, hash)) {
                return header;
            }
        }
        return 0;
    }

    @Hidden
    private static boolean hasHash(long header, int hash) {
        return ((int) (header >>> HASH_SHIFT) & HASH_BITS) == hash;
    }
}
