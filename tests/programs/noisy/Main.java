package noisy;

import java.lang.reflect.Method;

/** Greets, waits for the end of its input, and then makes some 400 KB of events that do not compress. */
public class Main {
    /** A count below zero is something that the agent's native code never expects. */
    static void makeTheAgentPanic() throws ReflectiveOperationException {
        Method died = Class.forName("java.lang.DdstNative")
                .getDeclaredMethod("objectsDied", int.class, long.class, int[].class, int.class);
        died.setAccessible(true);
        died.invoke(null, 1, 0L, new int[0], -1);
    }

    public static void main(String[] args) throws Exception {
        String name = args[0];
        int state = 1;
        System.out.println("hello " + name);
        System.in.readAllBytes();
        if (name.equals("panic")) {
            makeTheAgentPanic();
        }
        int[] counts = new int[1 << 16];
        for (int i = 0; i < 200_000; i++) {
            state = state * 1_103_515_245 + 12_345;
            counts[state >>> 16]++;
        }
        System.out.println("state " + state);
    }
}
