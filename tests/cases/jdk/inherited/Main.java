package inherited;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;

/** The calls name traced classes, so the trace does not give the start and the length that the JDK's methods take. */
public class Main {
    static class Sink extends OutputStream {
        int last;

        @Override
        public void write(int next) {
            last = next;
        }
    }

    static class Source extends ByteArrayInputStream {
        Source(byte[] bytes) {
            super(bytes);
        }
    }

    public static void main(String[] args) throws IOException {
        byte[] sent = new byte[2];
        sent[1] = 7; //@ +a
        Sink sink = new Sink();
        sink.write(sent, 0, 2);
        int last = sink.last; //@ ?a --var last

        byte[] stored = new byte[2];
        stored[1] = 9; //@ +b
        byte[] received = new byte[2];
        new Source(stored).read(received, 0, 2); //@ +b
        int second = received[1]; //@ ?b --var second
        System.out.println(last + second);
    }
}
