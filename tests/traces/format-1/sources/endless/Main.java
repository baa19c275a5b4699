package endless;

import java.util.Random;

/** Takes as many random branches as its first argument says, and then sleeps for as many seconds as the second says. */
public class Main {
    public static void main(String[] args) throws Exception {
        int turns = Integer.parseInt(args[0]);
        Random random = new Random(1);
        int[] counts = new int[1 << 16];
        int even = 0;
        for (int i = 0; i < turns; i++) {
            int drawn = random.nextInt(counts.length);
            counts[drawn]++;
            if (drawn % 2 == 0) {
                even++;
            }
        }
        System.out.println(even);
        Thread.sleep(1000L * Integer.parseInt(args[1]));
        System.out.println(counts[0]);
    }
}
