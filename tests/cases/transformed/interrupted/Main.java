package interrupted;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** The JVM loads classes, and so calls other agents, between a call and its callee, and while an exception is on its way. */
public class Main {
    static int limit;
    static String setting;

    static class Late {
        static int first(int[] numbers, int unused) {
            return numbers[0];
        }
    }

    static class Broken {
        static int port = Integer.parseInt(setting);            //@ +initialised
    }

    public static int fail() {
        if (limit > 0) {                                        //@ +reflected +passed +combined
            throw new IllegalStateException();                  //@ +reflected +passed +combined
        }
        return 0;
    }

    static int reflect() {
        try {
            return (Integer) Main.class.getMethod("fail").invoke(null);
        } catch (ReflectiveOperationException e) {
            return 1;
        }
    }

    static int pass() {
        try {
            return fail();
        } catch (java.util.MissingFormatWidthException | java.util.concurrent.RejectedExecutionException e) {
            return 2;
        } catch (IllegalStateException e) {
            return 3;
        }
    }

    static int initialise() {
        try {
            return Broken.port;
        } catch (ExceptionInInitializerError e) {
            return 4;
        }
    }

    public static void main(String[] args) throws Throwable {
        limit = 1;                                              //@ +reflected +passed +combined -late
        int[] results = new int[1];
        List.of(1, 2).forEach(turn -> results[0] += reflect());
        System.out.println(results[0]);                         //@ ?reflected
        System.out.println(pass());                             //@ ?passed

        setting = "eighty";                                     //@ +initialised -passed
        System.out.println(initialise());                       //@ ?initialised

        int[] numbers = new int[1];
        numbers[0] = 5;                                         //@ +late
        int unused = 6;                                         //@ -late
        int late = Late.first(numbers, unused);
        System.out.println(late);                               //@ ?late

        MethodHandle failing = MethodHandles.lookup().findStatic(Main.class, "fail", MethodType.methodType(int.class));
        MethodHandle seven = MethodHandles.dropArguments(MethodHandles.constant(int.class, 7), 0, Exception.class);
        int combined = (int) MethodHandles.catchException(failing, Exception.class, seven).invokeExact();
        System.out.println(combined);                           //@ ?combined
    }
}
