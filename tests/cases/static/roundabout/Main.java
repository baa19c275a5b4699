package roundabout;

import java.util.AbstractList;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinTask;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Ways in which the JDK comes back to the program that no call names. */
public class Main {
    static class Squares extends AbstractList<Integer> {
        @Override
        public Integer get(int index) {
            return index * index;                                               //@ +inherited
        }

        @Override
        public int size() {
            return 2;                                                           //@ +inherited
        }
    }

    static class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;

        @Override
        public String getMessage() {
            return "refused";                                                   //@ +cause
        }
    }

    static class Loaded {
        static {
            loaded = 4;                                                         //@ +loaded
        }
    }

    static class Broken {
        static int value = 1 / Integer.parseInt("0");                           //@ +broken
    }

    interface Test extends IntPredicate {}

    interface Source extends Supplier<String> {
        String make();

        @Override
        default String get() {
            return make();                                                      //@ +supplied
        }
    }

    static int loaded;

    static void fail() {
        throw new IllegalStateException();                                      //@ +uncaught
    }

    public static void main(String[] args) throws Exception {
        System.out.println(new Squares());                                      //@ ?inherited
        System.out.println(new RuntimeException(new Refusal()).getMessage());   //@ ?cause

        Class.forName("roundabout.Main$Loaded");
        System.out.println(loaded);                                             //@ ?loaded
        try {
            System.out.println(Broken.value);
        } catch (Throwable failure) {
            System.out.println("broken");                                       //@ ?broken
        }

        int limit = 3;                                                          //@ +negated
        Test test = value -> value > limit;                                     //@ +negated
        System.out.println(test.negate().test(1));                              //@ ?negated
        Source source = () -> "made";                                           //@ +supplied
        System.out.println(CompletableFuture.supplyAsync(source).get());           //@ ?supplied

        Logger kept = Logger.getLogger("roundabout");
        kept.setLevel(Level.FINE);                                              //@ +logger
        System.out.println(Logger.getLogger("roundabout").getLevel());          //@ ?logger
        Thread.currentThread().setName("renamed");                              //@ +thread
        System.out.println(Thread.currentThread().getName());                   //@ ?thread

        Refusal refusal = new Refusal();                                        //@ +thrown
        try {
            Optional.empty().orElseThrow(() -> refusal);                        //@ +thrown
        } catch (Refusal caught) {
            System.out.println("caught");                                       //@ ?thrown
        }

        ForkJoinTask<?> task = ForkJoinTask.adapt((Runnable) () -> {
            throw new Refusal();                                                //@ +joined
        });
        task.quietlyInvoke();
        try {
            task.join();                                                        //@ +joined
        } catch (Refusal caught) {
            System.out.println("joined");                                       //@ ?joined
        }

        Thread.setDefaultUncaughtExceptionHandler((thread, exception) -> {
            System.out.println(exception.getClass());                           //@ ?uncaught
        });
        Thread failing = new Thread(Main::fail);
        failing.start();
        failing.join();
    }
}
