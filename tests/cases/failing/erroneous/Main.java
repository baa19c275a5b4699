package erroneous;

import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.function.IntSupplier;

/** However a class is used, the error from its failed initialiser depends on that failure (rule 6). */
public class Main {
    static String port;
    static String depth;
    static String size;

    static class Config {
        static int number = Integer.parseInt(port);             //@ +first +read +written +called +made +derived +named +referred -other

        static int get() {
            return 1;
        }
    }

    static class Derived extends Config {}

    static class Other {
        static int number = Integer.parseInt(depth);            //@ +other +otherAgain -first -read -written -called -made -derived
    }

    static class Task {
        static int number = Integer.parseInt(size);             //@ +wrapped
    }

    static String attempt(Callable<?> use) {
        try {
            return "got " + use.call();
        } catch (LinkageError | Exception e) {
            return "failed";
        }
    }

    public static void main(String[] args) {
        port = "eighty";                                        //@ +first +read +written +called +made +derived +named +referred -other
        depth = "deep";                                         //@ +other +otherAgain -first -read -written -called -made -derived
        size = "large";                                         //@ +wrapped -read
        String first = attempt(() -> Config.number);
        String other = attempt(() -> Class.forName("erroneous.Main$Other"));
        String otherAgain = attempt(() -> Other.number);
        String read = attempt(() -> Config.number);
        String written = attempt(() -> Config.number = 1);
        String called = attempt(() -> Config.get());
        String made = attempt(() -> new Config());
        String derived = attempt(() -> new Derived());
        String named = attempt(() -> Class.forName("erroneous.Main$Config"));
        String referred = attempt(() -> ((IntSupplier) Config::get).getAsInt());
        FutureTask<Task> task = new FutureTask<>(Task::new);
        task.run();
        String wrapped = attempt(() -> task.get());
        System.out.println(first);                              //@ ?first
        System.out.println(other);                              //@ ?other
        System.out.println(otherAgain);                         //@ ?otherAgain
        System.out.println(read);                               //@ ?read
        System.out.println(written);                            //@ ?written
        System.out.println(called);                             //@ ?called
        System.out.println(made);                               //@ ?made
        System.out.println(derived);                            //@ ?derived
        System.out.println(named);                              //@ ?named
        System.out.println(referred);                           //@ ?referred
        System.out.println(wrapped);                            //@ ?wrapped
    }
}
