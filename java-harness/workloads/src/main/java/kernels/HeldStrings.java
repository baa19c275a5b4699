package kernels;

import java.util.ArrayList;
import java.util.List;

/** Fills its heap with small JDK objects, which have no room for the agent's number. */
public class HeldStrings {
    public static void main(String[] args) {
        Size size = Size.of(args);
        long checksum = 0;
        for (int round = 0; round < size.scale(); round++) {
            int count = size.pick(10_000, 2_000_000);
            List<String> held = new ArrayList<>(count);
            for (int i = 0; i < count; i++) {
                held.add(Integer.toString(i));
            }
            for (String text : held) {
                checksum = checksum * 31 + text.length();
            }
        }
        System.out.println(checksum);
    }
}
