package flows;

import static flows.Main.show;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.PushbackReader;
import java.io.Reader;
import java.io.Serializable;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Scanner;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Byte and character streams, buffers, files and serialisation. */
public final class Channels {
    private record Stamp(int value) implements Serializable {}

    private static final class Parcel implements Serializable {
        private static final long serialVersionUID = 1;
        final ArrayList<String> notes = new ArrayList<>();
        int weight;
    }

    private static final class Custom implements Serializable {
        private static final long serialVersionUID = 1;
        int plain;
        transient int extra;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeInt(extra);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            extra = in.readInt();
        }
    }

    private static final class Sink extends OutputStream {
        int last;

        @Override
        public void write(int value) {
            last = value;
        }
    }

    private static final class Source extends InputStream {
        private final int value;

        Source(int value) {
            this.value = value;
        }

        @Override
        public int read() {
            return value;
        }
    }

    private static Object roundTrip(Object original) throws IOException, ClassNotFoundException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(original);
        }
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    private Channels() {}

    public static void data() throws Exception {
        int a = 11;
        String b = "a";
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(new BufferedOutputStream(bytes));
        out.writeInt(a);
        out.writeUTF(b);
        out.flush();
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes.toByteArray()));
        show(in.readInt());
        show(in.readUTF());
    }

    public static void writers() throws Exception {
        String a = "b";
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Writer out = new BufferedWriter(new OutputStreamWriter(bytes, StandardCharsets.UTF_8))) {
            out.write(a);
        }
        show(bytes.toString(StandardCharsets.UTF_8));
    }

    public static void printWriters() {
        int a = 21;
        String b = "c";
        StringWriter text = new StringWriter();
        PrintWriter out = new PrintWriter(text);
        out.printf("%d", a).append(b);
        show(text);
        show(text.getBuffer().charAt(0));
    }

    public static void printStreams() {
        int a = 22;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        PrintStream out = new PrintStream(bytes);
        out.print(a);
        show(bytes.toByteArray()[1]);
    }

    public static void readers() throws Exception {
        String a = "d";
        BufferedReader in = new BufferedReader(new StringReader(a + "\n" + a));
        show(in.readLine());
        show(in.lines().findFirst().get());
    }

    public static void readingIntoArrays() throws Exception {
        String a = "fgh";
        long skipped = 2L;
        Reader in = new StringReader(a);
        in.skip(skipped);
        char[] letters = new char[1];
        in.read(letters);
        show(letters[0]);
    }

    public static void pushingBack() throws Exception {
        char a = 'i';
        PushbackReader in = new PushbackReader(new StringReader("j"));
        in.unread(a);
        show(in.read());
    }

    public static void wrappedArrays() throws Exception {
        byte a = 31;
        byte[] bytes = new byte[1];
        InputStream in = new ByteArrayInputStream(bytes);
        bytes[0] = a;
        show(in.read());
    }

    public static void transfers() throws Exception {
        byte a = 41;
        ByteArrayOutputStream first = new ByteArrayOutputStream();
        ByteArrayOutputStream second = new ByteArrayOutputStream();
        new ByteArrayInputStream(new byte[] {a}).transferTo(first);
        first.writeTo(second);
        show(second.toByteArray()[0]);
    }

    public static void scanners() {
        String a = "51 k";
        Scanner scanner = new Scanner(a);
        show(scanner.nextInt());
    }

    public static void compression() throws Exception {
        byte a = 61;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes)) {
            out.write(a);
        }
        show(new GZIPInputStream(new ByteArrayInputStream(bytes.toByteArray())).readAllBytes()[0]);
    }

    public static void digests() throws Exception {
        byte a = 71;
        CRC32 sum = new CRC32();
        sum.update(a);
        show(sum.getValue());
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        digest.update(a);
        show(digest.digest()[0]);
    }

    public static void buffers() {
        int a = 81;
        byte[] bytes = new byte[8];
        ByteBuffer buffer = ByteBuffer.wrap(bytes);
        IntBuffer view = buffer.asIntBuffer();
        view.put(a);
        show(bytes[3]);
        show(buffer.duplicate().getInt());
    }

    public static void bufferArrays() {
        byte a = 91;
        ByteBuffer buffer = ByteBuffer.allocate(4);
        buffer.array()[0] = a;
        byte[] bytes = new byte[1];
        buffer.get(bytes);
        show(bytes[0]);
    }

    public static void bufferTransfers() {
        byte a = 92;
        int room = 2;
        ByteBuffer from = ByteBuffer.allocate(room).put(a).clear();
        ByteBuffer to = ByteBuffer.allocate(4).put(from);
        show(to.flip().get());
        show(from.position());
    }

    public static void tracedSinks() throws Exception {
        int a = 101;
        Sink sink = new Sink();
        DataOutputStream out = new DataOutputStream(sink);
        out.writeByte(a);
        show(sink.last);
    }

    public static void tracedSources() throws Exception {
        int a = 111;
        show(new DataInputStream(new BufferedInputStream(new Source(a))).readShort());
    }

    public static void files() throws Exception {
        String a = "l";
        Path file = Files.createTempFile(Path.of(""), null, null);
        Files.writeString(file, a);
        show(Files.readString(file));
        Files.delete(file);
    }

    public static void serialisedFields() throws Exception {
        int a = 121;
        String b = "m";
        Parcel parcel = new Parcel();
        parcel.weight = a;
        parcel.notes.add(b);
        Parcel copy = (Parcel) roundTrip(parcel);
        show(copy.weight);
        show(copy.notes.get(0));
    }

    public static void serialisedCollections() throws Exception {
        int a = 131;
        Parcel parcel = new Parcel();
        parcel.weight = a;
        List<?> copy = (List<?>) roundTrip(new ArrayList<>(List.of(parcel, new int[] {a})));
        show(((Parcel) copy.get(0)).weight);
        show(((int[]) copy.get(1))[0]);
    }

    public static void serialisedByHand() throws Exception {
        int a = 141;
        int b = 142;
        Custom custom = new Custom();
        custom.plain = a;
        custom.extra = b;
        Custom copy = (Custom) roundTrip(custom);
        show(copy.plain);
        show(copy.extra);
    }

    public static void serialisedRecords() throws Exception {
        int a = 151;
        show(((Stamp) roundTrip(new Stamp(a))).value());
    }
}
