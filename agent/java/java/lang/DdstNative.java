package java.lang;

/** The calls into the agent. They are too slow to make one for each event. */
final class DdstNative {
    private DdstNative() {}

    static native int openThread(String name);

    static native void closeThread(int thread);

    /** Hands over the first {@code used} bytes of a thread's buffer, and returns the address of an empty one. */
    static native long exchange(int thread, int used, int capacity);

    /** Hands over a thread's values, and returns the address of an empty buffer for them. */
    static native long exchangeValues(int thread, int capacity);

    /** The first {@code count} of {@code numbers} were of objects that had died when {@code stamp} was the newest. */
    static native void objectsDied(int thread, long stamp, int[] numbers, int count);

    /** The block of leased numbers that starts at {@code firstNumber} is about to be used. */
    static native void beginEpoch(int thread, int epoch, int firstNumber);

    static native void renewLease(int number, int epoch);

    static native boolean canReadWords();

    /** The word at any address; 0 if there is no memory there. */
    static native long readWord(long address);

    /** Keeps an object's number outside the Java heap. False if there is no memory for that. */
    static native boolean spill(int thread, Object object, int hash, int number);

    /** The number of an object that was spilled, or 0. */
    static native int findSpilled(Object object, int hash);

    /** The address of the newest stamp. */
    static native long clock();

    static native boolean isLive();

    static native long volatileNames();

    /** The name of the class that rewritten code means by {@code owner}. */
    static native String ownerName(int owner);

    /** Gives a class a number. For a reflected field, also give its declaring type's number and its name. */
    static native int declareType(String name, ClassLoader loader, int declaringType, String field);

    static native void ranUntraced(int method);

    static native void stopRecording(String cause);
}
