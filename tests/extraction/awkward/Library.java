package awkward;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** What the JDK does for a value without passing it on. */
final class Library {
    private static int produced;
    private static boolean isReady;

    private Library() {}

    static final class Key implements Comparable<Key> {
        private final int number;

        Key(int number) {
            this.number = number;
        }

        @Override
        public int compareTo(Key other) {
            return other.number - number;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof Key key && key.number % 2 == number % 2;
        }

        @Override
        public int hashCode() {
            return number % 2;
        }
    }

    static void run() throws Exception {
        List<Key> keys = new ArrayList<>();
        keys.add(new Key(1));
        keys.add(new Key(4));
        keys.add(new Key(3));
        keys.sort(null);
        System.out.println("sorted " + keys.get(1).number);
        Set<Key> distinct = new HashSet<>(keys);
        System.out.println("hashed " + distinct.size());

        Field field = Class.forName("awkward.Vault").getDeclaredField("sec" + "ret");
        field.setAccessible(true);
        System.out.println("reflected " + field.get(null));

        StringWriter text = new StringWriter();
        PrintWriter writer = new PrintWriter(new java.io.BufferedWriter(text));
        writer.print(12);
        writer.flush();
        System.out.println("flushed " + text);

        ExecutorService pool = Executors.newSingleThreadExecutor();
        pool.submit(new Callable<Integer>() {
            @Override
            public Integer call() throws InterruptedException {
                Thread.sleep(50);
                return produced = 8;
            }
        });
        pool.shutdown();
        pool.awaitTermination(1, TimeUnit.MINUTES);
        System.out.println("awaited " + produced);

        Thread partner = new Thread(Library::announce);
        partner.start();
        partner.join();
        System.out.println("guarded " + whenReady());
    }

    static synchronized void announce() {
        produced = 9;
        isReady = true;
        Library.class.notifyAll();
    }

    static synchronized int whenReady() throws InterruptedException {
        while (!isReady) {
            Library.class.wait();
        }
        return produced;
    }
}

final class Vault {
    private static int secret = 11;
}
