package mislaid;

import org.aspectj.lang.reflect.AjTypeSystem;

/** Objects that only untraced code holds while replay collects its garbage, and that come back afterwards. */
public class Main {
    /** It is not traced, and the test gives it a model that denies that it keeps anything. */
    static class Locker {
        static Object kept;

        static void put(Object item) {
            kept = item;
        }

        static Object take() {
            return kept;
        }
    }

    static class Box {
        int cents;
    }

    /** It goes deep into the stack first, so that no slot of a later frame still holds the box. */
    static void store(int depth) {
        if (depth > 0) {
            store(depth - 1);
            return;
        }
        Box box = new Box();
        box.cents = 40;
        Locker.put(box);
    }

    static int churn() {
        int sum = 0;
        for (int i = 0; i < 300_000; i++) {
            sum += new Box().cents;
        }
        return sum;
    }

    public static void main(String[] args) {
        // The AspectJ runtime keeps these in a map, as it does for each bean that Spring matches a pointcut against.
        AjTypeSystem.getAjType(Box.class);
        store(10);
        int unrelated = churn();
        AjTypeSystem.getAjType(Box.class);
        Box back = (Box) Locker.take();
        int cents = back.cents;
        System.out.println(cents + unrelated);
    }
}
