package valued;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** A value that advice takes from an annotation leads to that annotation, and to no other of its type. */
public class Main {
    enum Tier {
        GOLD,                                       //@ +tier
        SILVER
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Off {
        int percent();                              //@ -goods

        int floor() default 1;                      //@ +goods -shipping
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Priced {
        Tier value();

        int rank();
    }

    @Retention(RetentionPolicy.RUNTIME)
    @interface Zone {
        int value();
    }

    @Zone(4)                                        //@ +zone -goods
    static class Depot {
        void open() {}
    }

    @Zone(5)                                        //@ -zone
    static class Yard {
        void open() {}
    }

    static String label;
    static int rank;
    static int zone;
    static int limit;

    @Off(percent = 50)                              //@ +goods +thin -shipping -gift
    static int goods() {
        return 100;
    }

    @Off(floor = 2,                                 //@ -goods -thin +shipping
            percent = 10)                           //@ -goods -thin +shipping
    static int goods(int weight) {
        return weight;
    }

    static int gift() {
        return 8;
    }

    @Priced(value = Tier.GOLD, rank = 1)            //@ +tier -rank
    static void order() {}

    @Priced(value = Tier.SILVER, rank = 2)          //@ -tier +rank
    static void queue() {}

    @Zone(6)                                        //@ +limit -zone
    static void check() {}

    @Zone(7)                                        //@ -limit
    static void unchecked() {}

    public static void main(String[] args) {
        int goods = goods();                        //@ ?goods --var goods ?thin --var goods --deps thin
        int shipping = goods(20);                   //@ ?shipping --var shipping
        int gift = gift();                          //@ ?gift --var gift
        order();
        String tier = label;                        //@ ?tier --var tier
        queue();
        int ranked = rank;                          //@ ?rank --var ranked
        new Yard().open();
        new Depot().open();
        int zoned = zone;                           //@ ?zone --var zoned
        unchecked();
        check();
        int limited = limit;                        //@ ?limit --var limited
        System.out.println(goods + shipping + gift + tier + ranked + zoned + limited);
    }
}
