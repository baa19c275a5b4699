package advised;

/** Random transfers between accounts, in methods so short that the advice on each call dominates. */
public class Main {
    public static void main(String[] args) {
        long transfers = transfers(args);
        Bank bank = new Bank(1_000);
        for (long i = 0; i < transfers; i++) {
            bank.transfer();
        }
        long checksum = bank.digest() + Metering.digest;
        System.out.println(checksum);
    }

    private static long transfers(String[] args) {
        String argument = args.length == 0 ? "1" : args[0];
        if (argument.equals("small")) {
            return 8_000;
        }
        if (args.length > 1 || !argument.matches("[1-9][0-9]{0,3}")) {
            System.err.println("expected a scale from 1 to 9999, or small");
            System.exit(2);
        }
        return 40_000_000L * Integer.parseInt(argument);
    }
}
