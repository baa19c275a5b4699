package archive;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** Packs a made-up server log with XZ, and unpacks it again. Most of the work is array accesses at computed indexes. */
public final class Main {
    private static final String[] PAGES = {"cart", "search", "account/orders", "help", "item", "checkout/payment"};

    private Main() {}

    /** The argument is a scale, which repeats the work. */
    public static void main(String[] args) throws IOException {
        int scale = args.length == 0 ? 1 : Integer.parseInt(args[0]);
        long checksum = 0;
        for (int round = 0; round < scale; round++) {
            byte[] packed = pack(log(new Random(round)));
            checksum = checksum * 31 + packed.length + Arrays.hashCode(unpack(packed));
        }
        System.out.println(checksum);
    }

    private static byte[] log(Random random) {
        StringBuilder log = new StringBuilder();
        for (int line = 0; line < 8_000; line++) {
            log.append("second ").append(line / 7).append(" visitor ").append(random.nextInt(500));
            log.append(" GET /").append(PAGES[random.nextInt(PAGES.length)]).append('/').append(random.nextInt(90));
            log.append(random.nextInt(20) == 0 ? " not found\n" : " served\n");
        }
        return log.toString().getBytes(StandardCharsets.UTF_8);
    }

    private static byte[] pack(byte[] plain) throws IOException {
        LZMA2Options options = new LZMA2Options();
        options.setDictSize(1 << 20);
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream out = new XZOutputStream(packed, options)) {
            out.write(plain);
        }
        return packed.toByteArray();
    }

    private static byte[] unpack(byte[] packed) throws IOException {
        try (InputStream in = new XZInputStream(new ByteArrayInputStream(packed))) {
            return in.readAllBytes();
        }
    }
}
