package relinked;

/** Compiled against one version of {@link Library} and run against another, so that each part fails to link. */
public class Main extends Library {
    static int staticField() {
        return Library.removedStatic;
    }

    int inheritedField(int[] slots) {
        slots[0] = 1;
        return this.removedField;
    }

    static int inheritedStatic(int[] slots) {
        slots[0] = 2;
        return removedStatic + 1;
    }

    static void hiddenField() {
        Library.hidden = 3;
    }

    static int method() {
        return Library.removedMethod();
    }

    static Object missingClass() {
        return new Library.Removed();
    }

    static Object abstractClass() {
        return new Library.MadeAbstract();
    }

    static Object literal() {
        return Library.Removed.class;
    }

    static Object reference() {
        return (java.util.function.IntSupplier) Library::removedMethod;
    }

    static class Starter {
        static int port = Integer.parseInt("eighty");

        public static void main(String[] args) {}
    }

    public static void main(String[] args) {
        int[] slots = new int[1];
        switch (args[0]) {
            case "staticField" -> staticField();
            case "inheritedField" -> new Main().inheritedField(slots);
            case "inheritedStatic" -> inheritedStatic(slots);
            case "hiddenField" -> hiddenField();
            case "method" -> method();
            case "missingClass" -> missingClass();
            case "abstractClass" -> abstractClass();
            case "literal" -> literal();
            default -> reference();
        }
    }
}
