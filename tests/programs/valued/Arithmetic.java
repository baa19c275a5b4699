package valued;

/** Every operation of the JVM, on the values at which implementations differ. */
public class Arithmetic {
    static final long[] LONGS = {0, -1, 65, Integer.MIN_VALUE, Long.MIN_VALUE, Long.MAX_VALUE, 0x1234_5678_9ABC_DEF1L};
    static final double[] DOUBLES = {-0.0, 0.1, -2.5, 3e9, 1e19, Double.MIN_VALUE, Double.NaN, Double.NEGATIVE_INFINITY};

    public static void main(String[] args) {
        for (int at = 0; at < 56; at++) {
            integers((int) LONGS[at % 7], (int) LONGS[at / 8], LONGS[at % 7], LONGS[at / 8]);
            floats((float) DOUBLES[at % 8], (float) DOUBLES[at / 7], DOUBLES[at % 8], DOUBLES[at / 7]);
        }
    }

    /** All that the last line shows is printed too, so that a test can compare the two. */
    static void integers(int i, int j, long k, long l) {
        int sum = i + j, difference = i - j, product = i * j, negative = -i;
        int quotient = j == 0 ? 0 : i / j, remainder = j == 0 ? 0 : i % j;
        int left = i << j, right = i >> j, unsigned = i >>> j, and = i & j, or = i | j, xor = i ^ j;
        long longSum = k + l, longDifference = k - l, longProduct = k * l, longNegative = -k;
        long longQuotient = l == 0 ? 0 : k / l, longRemainder = l == 0 ? 0 : k % l;
        long longLeft = k << j, longRight = k >> j, longUnsigned = k >>> j, longAnd = k & l, longOr = k | l, longXor = k ^ l;
        byte small = (byte) i;
        short middle = (short) i;
        int unit = (char) i, cut = (int) k;
        long wide = i;
        float ofInt = i, ofLong = k;
        double doubleOfInt = i, doubleOfLong = k;
        boolean isLess = k < l;
        i += 200;
        print(i, j, k, l, sum, difference, product, negative, quotient, remainder, left, right, unsigned, and, or, xor, longSum,
                longDifference, longProduct, longNegative, longQuotient, longRemainder, longLeft, longRight, longUnsigned, longAnd,
                longOr, longXor, small, middle, unit, cut, wide, ofInt, ofLong, doubleOfInt, doubleOfLong, isLess);
    }

    static void floats(float e, float f, double c, double d) {
        float sum = e + f, difference = e - f, product = e * f, quotient = e / f, remainder = e % f, negative = -e;
        double doubleSum = c + d, doubleDifference = c - d, doubleProduct = c * d, doubleQuotient = c / d;
        double doubleRemainder = c % d, doubleNegative = -c, wide = e;
        int ofFloat = (int) e, ofDouble = (int) c;
        long longOfFloat = (long) e, longOfDouble = (long) c;
        float narrow = (float) c;
        boolean isLess = e < f, isGreater = e > f, isDoubleLess = c < d, isDoubleGreater = c > d;
        print(e, f, c, d, sum, difference, product, quotient, remainder, negative, doubleSum, doubleDifference, doubleProduct,
                doubleQuotient, doubleRemainder, doubleNegative, wide, ofFloat, ofDouble, longOfFloat, longOfDouble, narrow, isLess,
                isGreater, isDoubleLess, isDoubleGreater);
    }

    static void print(Object... values) {
        System.out.println(java.util.Arrays.toString(values));
    }
}
