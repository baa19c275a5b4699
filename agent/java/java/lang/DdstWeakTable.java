package java.lang;

import java.lang.ref.WeakReference;
import jdk.internal.vm.annotation.Hidden;

/**
 * Object numbers by identity, for objects that have no field to hold one. It keeps no object alive.
 *
 * <p>Look-ups take no lock: one that misses a concurrent insertion goes on to {@link #add}, which does.
 * Entries of dead objects are dropped whenever a segment fills.
 */
final class DdstWeakTable {
    private static final int SEGMENT_BITS = 6;
    private static final int FIRST_SIZE = 64;
    private static final DdstWeakTable[] SEGMENTS = new DdstWeakTable[1 << SEGMENT_BITS];

    static {
        for (int i = 0; i < SEGMENTS.length; i++) {
            SEGMENTS[i] = new DdstWeakTable();
        }
    }

    private static final class Entry extends WeakReference<Object> {
        final int hash;
        final int number;

        Entry(Object object, int hash, int number) {
            super(object);
            this.hash = hash;
            this.number = number;
        }
    }

    /** Open addressing, at most half full. */
    private volatile Entry[] entries = new Entry[FIRST_SIZE];
    private int used;

    private DdstWeakTable() {}

    /** The object's number, or 0. */
    @Hidden
    static int find(Object object) {
        int hash = System.identityHashCode(object);
        Entry[] entries = SEGMENTS[hash & SEGMENTS.length - 1].entries;
        for (int at = hash >>> SEGMENT_BITS;; at++) {
            Entry entry = entries[at & entries.length - 1];
            if (entry == null) {
                return 0;
            }
            // Not refersTo, which only the optimising compiler inlines.
            if (entry.hash == hash && entry.get() == object) {
                return entry.number;
            }
        }
    }

    /** The object's number, new if need be; 0 if there is no memory for its entry. */
    @Hidden
    static int add(Object object, DdstLog log) {
        int hash = System.identityHashCode(object);
        DdstWeakTable segment = SEGMENTS[hash & SEGMENTS.length - 1];
        synchronized (segment) {
            int number = find(object);
            try {
                if (number == 0) {
                    if (2 * segment.used >= segment.entries.length) {
                        segment.rebuild();
                    }
                    number = DdstIdentity.freshNumber(log);
                    place(segment.entries, new Entry(object, hash, number));
                    segment.used++;
                }
                return number;
            } catch (OutOfMemoryError e) {
                return 0;
            }
        }
    }

    @Hidden
    private void rebuild() {
        int alive = 0;
        for (Entry entry : entries) {
            alive += entry == null || entry.refersTo(null) ? 0 : 1;
        }
        Entry[] rebuilt = new Entry[Math.max(FIRST_SIZE, Integer.highestOneBit(3 * alive) << 1)];
        for (Entry entry : entries) {
            if (entry != null && !entry.refersTo(null)) {
                place(rebuilt, entry);
            }
        }
        entries = rebuilt;
        used = alive;
    }

    @Hidden
    private static void place(Entry[] entries, Entry entry) {
        int at = entry.hash >>> SEGMENT_BITS;
        while (entries[at & entries.length - 1] != null) {
            at++;
        }
        entries[at & entries.length - 1] = entry;
    }
}
