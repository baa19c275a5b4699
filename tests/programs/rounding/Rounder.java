package rounding;

/** It stands for a library, and is put in a jar. It has more lines than a slice that is shown whole. */
public final class Rounder {
    private Rounder() {}

    public static int round(int cents) {
        int a = cents + 1;
        int b = a + 1;
        int c = b + 1;
        int d = c + 1;
        int e = d + 1;
        int f = e + 1;
        int g = f + 1;
        int h = g + 1;
        int i = h + 1;
        int j = i + 1;
        int k = j - 1;
        int l = k - 1;
        int m = l - 1;
        int n = m - 1;
        int o = n - 1;
        return toTens(o);
    }

    private static int toTens(int cents) {
        int tens = cents / 10;
        return tens * 10;
    }
}
