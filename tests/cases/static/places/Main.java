package places;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

/** Fields, arrays, containers and captures stay apart, and a write reaches only the reads that can follow it. */
public class Main {
    interface Shape {
        int area();
    }

    static class Square implements Shape {
        int side;
        int colour;

        @Override
        public int area() {
            return side * side;                                                 //@ +area
        }
    }

    static class Strip implements Shape {
        @Override
        public int area() {
            return 3;                                                           //@ +area
        }
    }

    static class NeverMade implements Shape {
        @Override
        public int area() {
            return 4;                                                           //@ -area
        }
    }

    static class Refusal extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    static int total;
    static volatile int flag;

    static void add(int amount) {
        total += amount;                                                        //@ +total
    }

    static int checked(int value, int divisor) {
        if (value < 0) {                                                        //@ +refused
            throw new Refusal();                                                //@ +refused -divided
        }
        return value / divisor;                                                 //@ -refused
    }

    public static void main(String[] args) throws InterruptedException {
        Square square = new Square();                                           //@ +area +object
        square.side = 2;                                                        //@ +area +object
        square.colour = 9;                                                      //@ -area +object
        Shape shape = args.length == 0 ? square : new Strip();                  //@ +area -object
        int area = shape.area();                                                //@ ?area
        square.side = 5;                                                        //@ -area
        Object alias = square;                                                  //@ ?object --var square

        total = 100;                                                            //@ -total
        total = 0;                                                              //@ +total
        add(1);                                                                 //@ +total
        int seen = total;                                                       //@ ?total
        add(2);                                                                 //@ -total

        int[] left = new int[1];                                                //@ +array
        int[] right = new int[1];                                               //@ -array
        left[0] = 3;                                                            //@ +array
        right[0] = 4;                                                           //@ -array
        int element = left[0];                                                  //@ ?array

        List<String> names = new ArrayList<>();                                 //@ +list
        List<String> others = new ArrayList<>();                                //@ -list
        names.add("a");                                                         //@ +list
        others.add("b");                                                        //@ -list
        System.out.println(names);                                              //@ -list
        String name = names.get(0);                                             //@ ?list

        int shown = 6;                                                          //@ +captured
        int logged = 7;                                                         //@ -captured
        IntSupplier supplier = () -> {                                          //@ +captured
            System.out.println(logged);                                         //@ -captured
            return shown;                                                       //@ +captured
        };
        int captured = supplier.getAsInt();                                     //@ ?captured

        int value = 8;                                                          //@ +refused
        int divisor = 2;                                                        //@ -refused +divided
        int outcome = 0;
        try {
            outcome = checked(value, divisor);                                  //@ +refused
        } catch (Refusal e) {
            outcome = -1;                                                       //@ ?refused
        }
        try {
            outcome += 10 / divisor;                                            //@ +divided
            left[0] = outcome;                                                  //@ -divided
        } catch (ArithmeticException e) {
            outcome = -2;                                                       //@ ?divided
        }

        Thread watcher = new Thread(() -> {
            System.out.println(flag >= 0);                                      //@ ?thread
        });
        watcher.start();
        flag = 1;                                                               //@ +thread
        watcher.join();
        System.out.println(area + seen + element + name + captured + outcome);
    }
}
