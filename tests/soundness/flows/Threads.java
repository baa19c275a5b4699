package flows;

import static flows.Main.show;

import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RecursiveTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Atomics, locks, executors, futures and thread locals. */
public final class Threads {
    private static final class Shared {
        volatile int count;
        int other;
    }

    private static final class Doubling extends RecursiveTask<Integer> {
        private static final long serialVersionUID = 1;
        private final int value;

        Doubling(int value) {
            this.value = value;
        }

        @Override
        protected Integer compute() {
            return value * 2;
        }
    }

    private Threads() {}

    public static void counters() {
        int a = 11;
        int step = 12;
        AtomicInteger counter = new AtomicInteger(a);
        counter.addAndGet(step);
        show(counter.getAndIncrement());
        show(counter.updateAndGet(x -> x * 2));
        show(counter);
    }

    public static void comparingAndSetting() {
        long expected = 21L;
        long a = 22L;
        AtomicLong cell = new AtomicLong(21);
        cell.compareAndSet(expected, a);
        show(cell.get());
    }

    public static void references() {
        String a = "a";
        String b = "b";
        AtomicReference<String> cell = new AtomicReference<>(a);
        show(cell.getAndSet(b));
        show(cell.accumulateAndGet("c", String::concat));
    }

    public static void atomicArrays() {
        int a = 31;
        String b = "d";
        AtomicIntegerArray numbers = new AtomicIntegerArray(new int[] {a});
        AtomicReferenceArray<String> texts = new AtomicReferenceArray<>(1);
        texts.set(0, b);
        show(numbers.get(0));
        show(texts.get(0));
    }

    public static void adders() {
        long a = 41L;
        LongAdder adder = new LongAdder();
        adder.add(a);
        show(adder.sum());
    }

    public static void updaters() {
        int a = 51;
        int step = 52;
        Shared shared = new Shared();
        shared.count = a;
        AtomicIntegerFieldUpdater.newUpdater(Shared.class, "count").addAndGet(shared, step);
        show(shared.count);
    }

    public static void locks() throws Exception {
        int a = 61;
        int b = 62; // apart
        Shared shared = new Shared();
        Lock lock = new ReentrantLock();
        Thread writer = new Thread(() -> {
            lock.lock();
            shared.count = a;
            shared.other = b;
            lock.unlock();
        });
        writer.start();
        writer.join();
        lock.lock();
        show(shared.count);
        lock.unlock();
    }

    public static void permits() {
        int permits = 2;
        int returned = 1;
        Semaphore semaphore = new Semaphore(permits);
        semaphore.release(returned);
        show(semaphore.availablePermits());
    }

    public static void threadNames() throws Exception {
        String a = "e";
        String[] seen = new String[1];
        Thread thread = new Thread(() -> seen[0] = Thread.currentThread().getName(), a);
        thread.start();
        thread.join();
        show(seen[0]);
    }

    public static void futuresStayApart() throws Exception {
        int a = 1071;
        int b = 1072; // apart
        ExecutorService pool = Executors.newSingleThreadExecutor();
        Future<Integer> first = pool.submit(() -> a + 1);
        Future<Integer> second = pool.submit(() -> b + 1);
        second.get();
        show(first.get());
        pool.shutdown();
    }

    public static void givenResults() throws Exception {
        String a = "f";
        ExecutorService pool = Executors.newSingleThreadExecutor();
        show(pool.submit(() -> {}, a).get());
        pool.shutdown();
    }

    public static void untracedTasks() throws Exception {
        String a = "ff";
        ExecutorService pool = Executors.newSingleThreadExecutor();
        show(pool.submit(a::length).get());
        pool.shutdown();
    }

    public static void batches() throws Exception {
        int a = 81;
        ExecutorService pool = Executors.newSingleThreadExecutor();
        List<Callable<Integer>> tasks = List.of(() -> a * 2);
        show(pool.invokeAll(tasks).get(0).get());
        show(pool.invokeAny(tasks));
        pool.shutdown();
    }

    public static void completions() throws Exception {
        int a = 91;
        ExecutorService pool = Executors.newSingleThreadExecutor();
        CompletionService<Integer> service = new ExecutorCompletionService<>(pool);
        service.submit(() -> a + 1);
        show(service.take().get());
        pool.shutdown();
    }

    public static void failures() throws Exception {
        String a = "g";
        FutureTask<String> task = new FutureTask<>(() -> {
            throw new IllegalStateException(a);
        });
        new Thread(task).start();
        try {
            task.get();
        } catch (ExecutionException failure) {
            show(failure.getCause().getMessage());
            show(failure.getMessage());
        }
    }

    public static void stages() {
        int a = 101;
        int step = 102;
        CompletableFuture<Integer> start = new CompletableFuture<>();
        CompletableFuture<String> end = start.thenApply(x -> x + step).thenApply(Integer::toHexString);
        start.complete(a);
        show(end.join());
    }

    public static void combinedStages() {
        int a = 111;
        int b = 112;
        CompletableFuture<Integer> first = CompletableFuture.supplyAsync(() -> a);
        first.join();
        CompletableFuture<Integer> second = CompletableFuture.completedFuture(b);
        show(first.thenCombine(second, (x, y) -> x * y).join());
        show(first.thenCompose(x -> second).join());
    }

    public static void recoveries() {
        String a = "h";
        CompletableFuture<String> failed = CompletableFuture.failedFuture(new Error(a));
        show(failed.exceptionally(Throwable::getMessage).join());
        show(failed.handle((value, error) -> error.getMessage()).join());
    }

    public static void absentResults() {
        String a = "hh";
        show(new CompletableFuture<String>().getNow(a));
    }

    public static void forking() {
        int a = 121;
        Doubling task = new Doubling(a);
        show(task.invoke());
        show(task.join());
    }

    public static void queues() throws Exception {
        String a = "i";
        String b = "j"; // apart
        BlockingQueue<String> queue = new LinkedBlockingQueue<>();
        Thread producer = new Thread(() -> {
            queue.add(a);
            queue.add(b);
        });
        producer.start();
        show(queue.take());
        producer.join();
    }

    public static void threadLocals() {
        int a = 131;
        String b = "k";
        ThreadLocal<Integer> number = ThreadLocal.withInitial(() -> a);
        ThreadLocal<String> text = new ThreadLocal<>();
        text.set(b);
        show(number.get());
        show(text.get());
    }

    public static void inheritedLocals() throws Exception {
        String a = "l";
        ThreadLocal<String> text = new InheritableThreadLocal<>();
        text.set(a);
        FutureTask<String> task = new FutureTask<>(() -> text.get());
        new Thread(task).start();
        show(task.get());
    }

    public static void weakReferences() {
        String a = "m";
        show(new WeakReference<>(a).get());
        show(a);
    }
}
