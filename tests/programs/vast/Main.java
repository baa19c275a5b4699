package vast;

/** A few bytes of trace ask replay for 800 MB. */
public class Main {
    public static void main(String[] args) {
        int mark = 7;
        System.out.println(mark);
        byte[] bytes = new byte[100_000_000];
        if (args[0].equals("store")) {
            bytes[bytes.length - 1] = (byte) mark;
        } else {
            System.arraycopy(bytes, 0, bytes, 1, bytes.length - 1);
        }
        System.out.println(bytes[bytes.length - 1]);
    }
}
