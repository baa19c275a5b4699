package throng;

/** Ten thousand threads each add to one total. */
public class Main {
    static int total;
    static int visits;

    static synchronized void add(int step) {
        total += step;
        visits++;
    }

    public static void main(String[] args) throws InterruptedException {
        int size = 3;
        Thread[] threads = new Thread[10_000];
        for (int i = 0; i < threads.length; i++) {
            threads[i] = new Thread(() -> add(size));
            threads[i].start();
        }
        for (Thread thread : threads) {
            thread.join();
        }
        System.out.println(total);
    }
}
