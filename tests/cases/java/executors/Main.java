package executors;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** A task depends on the call that submitted it, and futures keep their results apart. */
public class Main {
    static int effect;

    public static void main(String[] args) throws InterruptedException, ExecutionException {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        int a = args.length + 1;                                      //@ +future
        int b = args.length + 2;                                      //@ -future
        Future<Integer> first = pool.submit(() -> {                   //@ +future
            return a * 10;                                            //@ +future
        });
        Future<Integer> second = pool.submit(() -> {
            return b * 10;                                            //@ -future
        });
        int other = second.get();                                     //@ -future
        int result = first.get();                                     //@ ?future

        Runnable task = () -> {
            effect = 3;                                               //@ +submit
        };
        boolean wanted = true;                                        //@ +submit
        if (wanted) {                                                 //@ +submit
            pool.submit(task).get();                                  //@ +submit
        }
        int seen = effect;                                            //@ ?submit

        BlockingQueue<String> queue = new ArrayBlockingQueue<>(1);
        pool.execute(() -> {
            String message = "sent";                                  //@ +queue
            queue.add(message);                                       //@ +queue
        });
        String received = queue.take();                               //@ ?queue

        AtomicInteger counter = new AtomicInteger();
        int step = args.length + 4;                                   //@ +atomic -stages
        pool.submit(() -> {
            counter.addAndGet(step);                                  //@ +atomic
        }).get();
        int counted = counter.get();                                  //@ ?atomic

        int seed = args.length + 5;                                   //@ +stages
        CompletableFuture<Integer> start = CompletableFuture.supplyAsync(() -> seed, pool);  //@ +stages
        CompletableFuture<Integer> next = start.thenApply(n -> {      //@ +stages
            return n + 1;                                             //@ +stages
        });
        int staged = next.get();                                      //@ ?stages
        pool.shutdown();
        System.out.println(other + " " + result + " " + seen + " " + received + " " + counted + " " + staged);
    }
}
