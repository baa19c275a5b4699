package cleanup;

/** The handlers that javac writes: `finally`, resources and `synchronized`. */
public class Main {
    static class Resource implements AutoCloseable {
        int pending;
        int flushed;

        @Override
        public void close() {
            flushed = pending;                      //@ +closed
        }
    }

    static int cleaned;

    static void failing(int divisor, int mark) {
        try {
            System.out.println(1 / divisor);        //@ +rethrown
        } finally {
            cleaned = mark;                         //@ +finally
        }
    }

    static int returning(int first, int second) {
        int result = first;                         //@ +return
        try {
            return result;                          //@ +return
        } finally {
            result = second;                        //@ -return
        }
    }

    public static void main(String[] args) {
        int caught = 0;
        int divisor = 0;                            //@ +rethrown -return
        int mark = 1;                               //@ +finally -rethrown
        try {
            failing(divisor, mark);                 //@ +finally +rethrown
        } catch (ArithmeticException e) {
            caught = 1;                             //@ ?rethrown
        }
        int seen = cleaned;                         //@ ?finally

        int first = 2;                              //@ +return
        int second = 3;                             //@ -return
        int returned = returning(first, second);    //@ ?return

        Resource resource = new Resource();         //@ +closed
        boolean fails = true;                       //@ +resource
        try (resource) {
            resource.pending = 4;                   //@ -closed
            resource.pending = 5;                   //@ +closed -resource
            if (fails) {                            //@ +resource
                throw new IllegalStateException();  //@ +resource
            }
        } catch (IllegalStateException e) {
            caught = 2;                             //@ ?resource
        }
        int flushed = resource.flushed;             //@ ?closed

        Object lock = new Object();
        int[] none = new int[0];                    //@ +monitor
        int inside = 0;                             //@ -locked
        try {
            synchronized (lock) {
                inside = 6;                         //@ +locked -monitor
                none[0]++;                          //@ +monitor -locked
            }
        } catch (ArrayIndexOutOfBoundsException e) {
            caught = 3;                             //@ ?monitor -locked
        }
        int locked = inside;                        //@ ?locked
        System.out.println(caught + " " + seen + " " + returned + " " + flushed + " " + locked);
    }
}
