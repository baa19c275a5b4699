package reflecting;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Join point objects and bound annotations, which only carry values, each apart. */
public class Main {
    static Object argument, receiver;
    static String name, enclosing;
    static int rate, constant, kind, tagged;

    void send(int first, int second) {
    }

    @Rate(3)
    static void charge(int amount) {
    }

    static void accept(Object value) {
    }

    public static void main(String[] args) {
        Main main = new Main();                                                 //@ +target -name
        int first = 1;                                                          //@ -arg -target -name
        int second = 2;                                                         //@ +arg -target -name
        main.send(0, 0);                                                        //@ -arg -name -target
        main.send(first, second);                                               //@ +arg +target +name +outer
        System.out.println(argument);                                           //@ ?arg
        System.out.println(receiver == null);                                   //@ ?target
        System.out.println(name);                                               //@ ?name
        System.out.println(enclosing);                                          //@ ?outer
        charge(0);                                                              //@ -rate -constant
        int amount = 4;                                                         //@ -rate -constant
        charge(amount);                                                         //@ +rate +constant
        System.out.println(rate);                                               //@ ?rate
        System.out.println(constant);                                           //@ ?constant
        Object marked = new Marked();                                           //@ +tag +within
        accept(marked);                                                         //@ +tag
        accept("plain");                                                        //@ -tag
        accept(null);                                                           //@ -tag
        System.out.println(tagged);                                             //@ ?tag
        ((Marked) marked).touch();                                              //@ +within
        System.out.println(kind);                                               //@ ?within
    }
}

@Retention(RetentionPolicy.RUNTIME)
@interface Rate {
    int value();
}

@Rate(5)
class Marked {
    @Rate(6)
    void touch() {
        Main.accept(1);                                                         //@ +within
    }
}
