package quotes;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.mockStatic;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import org.mockito.MockedStatic;

/** Mockito's inline mocks retransform classes that are loaded, traced and already in use. */
public class Main {
    static final class Feed {
        int base;

        int price(String symbol) {
            return base + symbol.length();             //@ +before +spied +after
        }

        static int fee() {
            return 1;
        }
    }

    public static void main(String[] args) {
        Feed real = new Feed();
        real.base = 10;                                //@ +before +spied +after
        System.out.println(real.price("A"));           //@ ?before

        int quoted = 1234;                             //@ +stubbed -after -spied -fee
        Feed mocked = mock(Feed.class);                //@ +stubbed
        when(mocked.price("B")).thenReturn(quoted);    //@ +stubbed
        System.out.println(mocked.price("B"));         //@ ?stubbed
        verify(mocked).price("B");                     //@ -stubbed

        System.out.println(spy(real).price("CC"));     //@ ?spied
        System.out.println(real.price("DDD"));         //@ ?after

        int waived = 2345;                             //@ +fee
        try (MockedStatic<Feed> feeds = mockStatic(Feed.class)) {
            feeds.when(Feed::fee).thenReturn(waived);  //@ +fee
            System.out.println(Feed.fee());            //@ ?fee
        }
    }
}
