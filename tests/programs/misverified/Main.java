package misverified;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;

/** A verification fails, on a mock of a class. */
public class Main {
    static class Till {
        int total;

        void ring(int price) {
            total += price;
        }
    }

    public static void main(String[] args) {
        Till till = mock(Till.class);
        int paid = 3;
        till.ring(paid);
        verify(till).ring(4);
    }
}
