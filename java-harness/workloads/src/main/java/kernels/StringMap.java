package kernels;

import java.util.HashMap;
import java.util.Map;

/** Values that pass through the JDK at every step: concatenation, boxing and a hash map. */
public class StringMap {
    public static void main(String[] args) {
        Size size = Size.of(args);
        int keys = size.pick(1_000, 10_000);
        long steps = (long) size.pick(40_000, 4_000_000) * size.scale();
        Map<String, Integer> counts = new HashMap<>();
        long state = 1;
        long checksum = 0;
        for (long step = 0; step < steps; step++) {
            state = state * 6364136223846793005L + 1442695040888963407L;
            String key = "key-" + (int) (state >>> 33) % keys;
            Integer count = counts.get(key);
            if (count == null) {
                counts.put(key, 1);
            } else if (count < 20) {
                counts.put(key, count + 1);
                checksum = checksum * 31 + count;
            } else {
                counts.remove(key);
                checksum += key.length();
            }
        }
        checksum += counts.size();
        System.out.println(checksum);
    }
}
