package counted;

/** Small enough to count its instructions from the source. */
public class Main {
    static int twice(int value) {
        return 2 * value;
    }

    public static void main(String[] args) {
        int sum = 0;
        for (int i = 0; i < 3; i++) {
            sum += twice(i);
        }
    }
}
