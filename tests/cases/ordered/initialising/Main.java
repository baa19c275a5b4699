package initialising;

import turns.Turns;

/** Each use of a class happens after its initialiser, even if another thread ran that (JLS 12.4.2). */
public class Main {
    static int registered;
    static String setting;

    static class Plain {
        static long limit = 1;                              //@ -plain
    }

    static class Shared {
        static volatile int limit = 1;                      //@ -shared
    }

    interface Defaults {
        int[] SIZES = {4};                                  //@ +inherited
    }

    static class Sized implements Defaults {
        static int first() {
            Turns.elsewhere(() -> Defaults.SIZES.clone());
            return SIZES[0];
        }
    }

    static class Plugin {
        static {
            registered = 6;                                 //@ +made
        }

        final int number;

        Plugin(int number) {
            this.number = number;
        }
    }

    static class Broken {
        static int port = Integer.parseInt(setting);        //@ +failed
    }

    static int port() {
        try {
            return Broken.port;
        } catch (LinkageError e) {
            return -1;
        }
    }

    public static void main(String[] args) {
        Turns.elsewhere(() -> new Plain());
        Plain.limit = 2;                                    //@ +plain
        System.out.println(Plain.limit);                    //@ ?plain

        Turns.elsewhere(() -> new Shared());
        Shared.limit = 3;                                   //@ +shared
        System.out.println(Shared.limit);                   //@ ?shared

        System.out.println(Sized.first());                  //@ ?inherited

        Turns.elsewhere(() -> new Plugin(0));
        int number = new Plugin(registered).number;
        System.out.println(number);                         //@ ?made

        setting = "eighty";                                 //@ +failed
        Turns.elsewhere(() -> port());
        int port = 0;
        try {
            port = Broken.port;
        } catch (NoClassDefFoundError e) {
            port = -2;
        }
        System.out.println(port);                           //@ ?failed
    }
}
