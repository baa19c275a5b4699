package initialisers;

/** A class initialiser does not depend on what triggered it. */
public class Main {
    static int input;

    static class Settings {
        static int base = input + 1;      //@ +value
        static int other = 2;             //@ -value
        static int derived;

        static {
            derived = base * 3;           //@ +value
        }

        static void touch() {}
    }

    static class Parent {
        static int shared = 4;            //@ +chain
    }

    static class Child extends Parent {
        static int own = shared + 1;      //@ +chain
        final int given;

        Child(int given) {
            this.given = given;           //@ +pending -chain
        }
    }

    static class Broken {
        static int quotient = 1 / input;  //@ +broken
    }

    public static void main(String[] args) {
        input = 5;                        //@ +value -broken
        boolean trigger = true;           //@ -value
        if (trigger) {                    //@ -value
            Settings.touch();             //@ -value
        }
        int derived = Settings.derived;   //@ ?value

        int given = 6;                    //@ +pending -chain
        Child child = new Child(given);   //@ +pending -chain
        int own = Child.own;              //@ ?chain
        int kept = child.given;           //@ ?pending

        input = 0;                        //@ +broken
        try {
            System.out.println(Broken.quotient);
        } catch (ExceptionInInitializerError e) {
            own = -1;                     //@ ?broken
        }
        System.out.println(derived + " " + own + " " + kept);
    }
}
