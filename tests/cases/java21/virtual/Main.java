package virtual;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.SynchronousQueue;

/** Virtual threads keep their locals when they park and move between carriers. */
public class Main {
    static int first;
    static int second;

    static int work(int seed, BlockingQueue<Integer> input) {
        int kept = seed * 2;                                                       //@ +first +second
        try {
            Thread.yield();
            return kept + input.take();                                            //@ +first +second
        } catch (InterruptedException interrupted) {
            throw new IllegalStateException(interrupted);
        }
    }

    public static void main(String[] args) throws InterruptedException {
        int a = 1;                                                                 //@ +first -second
        int b = 2;                                                                 //@ -first +second
        BlockingQueue<Integer> toFirst = new SynchronousQueue<>();
        BlockingQueue<Integer> toSecond = new SynchronousQueue<>();
        Thread one = Thread.ofVirtual().start(() -> first = work(a, toFirst));     //@ +first -second
        Thread two = Thread.startVirtualThread(() -> second = work(b, toSecond));  //@ -first +second
        toSecond.put(20);                                                          //@ -first +second
        toFirst.put(10);                                                           //@ +first -second
        one.join();
        two.join();
        System.out.println(first);                                                 //@ ?first
        System.out.println(second);                                                //@ ?second
    }
}
