package traceprinter;

/** Its last output is a stack trace. */
public class Main {
    public static void main(String[] args) {
        System.out.println("starting");
        String text = "ten";
        try {
            Integer.parseInt(text);
        } catch (NumberFormatException wrong) {
            wrong.printStackTrace();
        }
        int later = args.length;
    }
}
