package awkward.parts;

/** Never loads, since its constant is copied and its method is not called. */
public final class Limits {
    public static final int LEAST = 2;
    public static final int MOST = LEAST * 4;

    private Limits() {}

    public static int doubled(int value) {
        return 2 * value;
    }
}
