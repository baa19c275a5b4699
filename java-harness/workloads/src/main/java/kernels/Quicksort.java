package kernels;

/** Unpredictable branches over one large array. */
public class Quicksort {
    public static void main(String[] args) {
        Size size = Size.of(args);
        int[] values = new int[size.pick(10_000, 5_000_000)];
        long checksum = 0;
        for (int round = 0; round < size.scale(); round++) {
            fill(values, round + 1);
            sort(values, 0, values.length - 1);
            for (int value : values) {
                checksum = checksum * 31 + value;
            }
        }
        System.out.println(checksum);
    }

    private static void fill(int[] values, long seed) {
        long state = seed;
        for (int i = 0; i < values.length; i++) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            values[i] = (int) (state >>> 33);
        }
    }

    private static void sort(int[] values, int low, int high) {
        if (low >= high) {
            return;
        }
        int pivot = values[(low + high) >>> 1];
        int left = low;
        int right = high;
        while (left <= right) {
            while (values[left] < pivot) {
                left++;
            }
            while (values[right] > pivot) {
                right--;
            }
            if (left <= right) {
                int held = values[left];
                values[left] = values[right];
                values[right] = held;
                left++;
                right--;
            }
        }
        sort(values, low, right);
        sort(values, left, high);
    }
}
