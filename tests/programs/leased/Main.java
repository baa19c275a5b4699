package leased;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CountDownLatch;

/** Arrays whose headers hold their numbers, through locks, collections and many epochs. The argument is a part. */
public class Main {
    /** More than three epochs' worth. */
    static final int MANY = 900_000;

    static int[] dropped;

    public static void main(String[] args) throws InterruptedException {
        switch (args[0]) {
            case "locks" -> locks();
            case "contention" -> contention();
            default -> hashes();
        }
    }

    static void passTime() {
        for (int turn = 0; turn < MANY; turn++) {
            dropped = new int[0];
        }
    }

    /** Reads the array from a field of the heap, so that the agent looks for its number again. */
    static void add(int[][] box, int amount) {
        box[0][0] += amount;
    }

    static void locks() throws InterruptedException {
        int[][] locked = {new int[1]};
        int[][] waitedOn = {new int[1]};
        int[][] free = {new int[1]};
        int[][] other = {new int[1]};
        add(locked, 1);
        add(waitedOn, 2);
        add(free, 3);
        synchronized (locked[0]) {
            add(locked, 4);
            passTime();
            add(locked, 5);
        }
        synchronized (waitedOn[0]) {
            waitedOn[0].wait(1);
            add(waitedOn, 6);
        }
        add(other, 7);
        System.gc();
        passTime();
        add(locked, 8);
        add(waitedOn, 9);
        add(free, 10);
        System.out.println(locked[0][0] + waitedOn[0][0] + free[0][0]);
    }

    /** One thread reads arrays while another locks and unlocks them. */
    static void contention() throws InterruptedException {
        int[][] all = new int[20_000][];
        for (int at = 0; at < all.length; at++) {
            all[at] = new int[] {at};
        }
        CountDownLatch start = new CountDownLatch(1);
        Thread locker = new Thread(() -> {
            start.countDown();
            for (int[] each : all) {
                for (int turn = 0; turn < 20; turn++) {
                    synchronized (each) {
                        Thread.onSpinWait();
                    }
                }
            }
        });
        locker.start();
        start.await();
        long sum = 0;
        for (int round = 0; round < 20; round++) {
            sum = 0;
            for (int[] each : all) {
                sum += each[0];
            }
        }
        locker.join();
        System.out.println(sum);
    }

    /** Prints how many hashes have changed or are not positive, and whether they are spread as the JVM's own are. */
    static void hashes() {
        List<int[]> arrays = new ArrayList<>();
        int[] hashes = new int[1000];
        Set<Integer> sixteenths = new HashSet<>();
        for (int at = 0; at < hashes.length; at++) {
            arrays.add(new int[1]);
            hashes[at] = arrays.get(at).hashCode();
            sixteenths.add(hashes[at] >>> 27);
        }
        passTime();
        System.gc();
        int wrong = 0;
        for (int at = 0; at < hashes.length; at++) {
            int[] array = arrays.get(at);
            wrong += hashes[at] > 0 && array.hashCode() == hashes[at] ? 0 : 1;
            synchronized (array) {
                wrong += System.identityHashCode(array) == hashes[at] ? 0 : 1;
            }
        }
        System.out.println(wrong + " wrong, spread over " + sixteenths.size());
    }
}
