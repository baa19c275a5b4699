package relinked;

/** The version that {@link Main} is compiled against. */
public class Library {
    static int removedStatic;
    static int hidden;
    int removedField;

    static int removedMethod() {
        return 1;
    }

    static class Removed {}

    static class MadeAbstract {}
}
