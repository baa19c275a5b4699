package threads;

/** Without a race, a read depends on exactly the last write, whichever thread made it. */
public class Main {
    static final Object LOCK = new Object();
    static int turn;
    static int shared;
    static int payload;
    static int joined;
    static volatile boolean ready;

    static void takeTurn(int mine, Runnable action) {
        synchronized (LOCK) {
            while (turn != mine) {
                try {
                    LOCK.wait();
                } catch (InterruptedException e) {
                    throw new IllegalStateException(e);
                }
            }
            action.run();
            turn++;
            LOCK.notifyAll();
        }
    }

    static void partner() {
        takeTurn(1, () -> {
            shared = 2;               //@ +monitor -again
        });
        takeTurn(3, () -> {
            shared = 4;               //@ -monitor +again
        });
    }

    public static void main(String[] args) throws InterruptedException {
        int input = args.length + 1;  //@ +join
        joined = -1;                  //@ -join
        Thread worker = new Thread(() -> {
            joined = input;           //@ +join
        });
        boolean go = true;            //@ +join
        if (go) {                     //@ +join
            worker.start();           //@ +join
        }
        worker.join();
        int afterJoin = joined;       //@ ?join

        Thread partner = new Thread(Main::partner);
        partner.start();
        takeTurn(0, () -> {
            shared = 1;               //@ -monitor -again
        });
        takeTurn(2, () -> {
            int seen = shared;        //@ ?monitor
            shared = 3;               //@ -monitor -again
            System.out.println(seen);
        });
        partner.join();
        int again = shared;           //@ ?again

        payload = 5;                  //@ -volatile
        new Thread(() -> {
            payload = 6;              //@ +volatile
            ready = true;             //@ +flag
        }).start();
        while (!ready) {
            Thread.sleep(1);
        }
        int published = payload;      //@ ?volatile
        boolean flag = ready;         //@ ?flag
        System.out.println(afterJoin + " " + again + " " + published + " " + flag);
    }
}
