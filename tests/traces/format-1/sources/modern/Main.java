package modern;

import java.util.List;

/** Bytecode of Java 25: pattern switches, records, dynamic constants, code before super(), and a virtual thread. */
public class Main {
    sealed interface Shape permits Square, Pair, Dot {}

    record Square(int side) implements Shape {}

    record Pair(Shape left, Shape right) implements Shape {}

    enum Dot implements Shape { SMALL, LARGE }

    static class Named {
        final String name;

        Named(String name) {
            this.name = name;
        }
    }

    static class Measured extends Named {
        final int area;

        Measured(Shape shape) {
            int measured = area(shape);
            this.area = measured;
            super(measured > 5 ? "large" : "small");
        }
    }

    static int shared;

    static int area(Shape shape) {
        return switch (shape) {
            case Square(int side) when side > 2 -> side * side;
            case Square _ -> 1;
            case Pair(Shape left, Shape right) -> area(left) + area(right);
            case Dot.SMALL -> 0;
            case Dot.LARGE -> 2;
        };
    }

    public static void main(String[] args) throws Exception {
        Shape pair = new Pair(new Square(3), new Pair(Dot.LARGE, new Square(1)));
        Measured measured = new Measured(pair);
        Thread virtual = Thread.ofVirtual().name("virtual").start(() -> {
            Thread.yield();
            shared = measured.area + 1;
        });
        virtual.join();
        int bonus = switch (measured.name) {
            case "large" -> 10;
            default -> 0;
        };
        System.out.println(shared + bonus);
        System.out.println(List.of(pair, Dot.SMALL).getFirst().equals(pair) + " " + new Square(bonus));
    }
}
