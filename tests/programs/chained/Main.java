package chained;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Each way in which one line can follow from another. */
public class Main {
    static int shared;

    static int twice(int amount) {
        return 2 * amount;
    }

    static void check(int limit) {
        if (limit > 1) {
            throw new IllegalStateException();
        }
    }

    public static void main(String[] args) throws InterruptedException {
        int seed = 3;
        int aside = 4;
        int doubled = twice(seed);
        int roundabout = doubled + aside;
        int detour = roundabout + 1;
        int result = detour + doubled;

        int sum = seed;
        for (int turn = 0; turn < 5000; turn++) {
            int next = sum + 1;
            sum = next;
        }
        int summed = sum;

        int index = 1;
        int[] cells = new int[2];
        cells[index] = aside;
        List<Integer> list = new ArrayList<>();
        list.add(cells[1]);
        int listed = list.get(0);

        int state = 0;
        try {
            check(seed);
        } catch (IllegalStateException refused) {
            state = 1;
        }

        Thread worker = new Thread(() -> {
            shared = aside + 1;
        }, "worker");
        worker.start();
        worker.join();
        System.out.println(shared);

        int early = 5;
        int later = CompletableFuture.supplyAsync(() -> early + 1).join();
        int latest = later;

        int sprout = 5;
        java.util.function.IntSupplier grower = () -> sprout + 1; int grown = grower.getAsInt();
        int ripe = grown;
    }
}
