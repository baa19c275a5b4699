package kernels;

/** The argument that every kernel takes. A scale repeats the work, so the live heap stays the same. */
record Size(int scale, boolean small) {
    static Size of(String[] args) {
        String argument = args.length == 0 ? "1" : args[0];
        if (argument.equals("small")) {
            return new Size(1, true);
        }
        if (args.length > 1 || !argument.matches("[1-9][0-9]{0,3}")) {
            System.err.println("expected a scale from 1 to 9999, or small");
            System.exit(2);
        }
        return new Size(Integer.parseInt(argument), false);
    }

    int pick(int whenSmall, int otherwise) {
        return small ? whenSmall : otherwise;
    }
}
