package awkward;

import static awkward.parts.Limits.doubled;

import awkward.parts.*;
import java.util.function.Supplier;

/** Declarations that kept code needs although none of their lines is in the slice. */
final class Declarations {
    static int registered;
    static int level;

    private Declarations() {}

    sealed interface Shape {}

    record Dot() implements Shape {}

    record Square(int side) {
        Square(int side) {
            this.side = Math.abs(side);
        }
    }

    abstract static class Animal {
        final int legs;
        final String name;
        int calls;

        Animal(int legs) {
            this(legs, "animal");
        }

        Animal(int legs, String name) {
            if (legs < 0) {
                throw new IllegalArgumentException();
            } else {
                this.legs = legs;
            }
            this.name = name;
        }

        abstract int weight();

        void call() {
            calls++;
        }
    }

    static class Cat extends Animal {
        Cat() {
            super(4);
        }

        @Override
        int weight() {
            return legs + 1;
        }
    }

    static class Fish extends Animal {
        Fish(int[] fins) {
            super(fins[0]);
        }

        @Override
        int weight() {
            return 1;
        }

        @Override
        void call() {}
    }

    enum Step {
        UP(1) {
            @Override
            int from(int start) {
                return start + size;
            }
        },
        DOWN(2);

        final int size;

        Step(int size) {
            this.size = size;
        }

        int from(int start) {
            return start - size;
        }
    }

    static class Plugin {
        static int unread;

        static {
            registered += 5;
        }
    }

    static class Snapshot {
        static final Integer LEVEL = level;
    }

    static class Banner {
        static {
            System.out.println("initialised " + Limits.MOST);
        }

        static void show() {}
    }

    static void run(int zero) {
        Animal[] animals = {new Cat(), new Fish(new int[] {zero})};
        for (Animal animal : animals) {
            animal.call();
        }
        System.out.println("overridden " + (animals[0].calls + animals[1].calls));
        System.out.println("finals " + animals[0].weight());
        System.out.println("enumerated " + Step.values()[1].from(Step.UP.from(zero)));
        Shape none = null;
        System.out.println("sealed " + none);
        Supplier<Square> made = new Supplier<>() {
            private int side = -3;

            @Override
            public Square get() {
                return new Square(side);
            }
        };
        System.out.println("recorded " + made.get());
        System.out.println("imported " + (zero == 0 ? Limits.MOST : doubled(zero)));

        Plugin.unread = 1;
        System.out.println("triggered " + registered);
        Object early = Snapshot.LEVEL;
        level = 9;
        System.out.println("timed " + (Snapshot.LEVEL + level));
        Banner.show();
    }
}
