package attached;

import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.mockConstruction;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import java.util.List;
import java.util.function.IntSupplier;
import org.mockito.MockedConstruction;

/** Calls that are verified, constructors that are mocked, and lambdas in a class that Mockito has retransformed. */
public class Main {
    static class Till {
        int total;

        void ring(int price) {
            total += price;
        }

        int withTip(int tip) {
            IntSupplier sum = () -> total + tip;                    //@ +tipped
            return sum.getAsInt();
        }

        void ringAll(List<Integer> prices, int tax) {
            prices.forEach(price -> total += price + tax);          //@ +taxed
        }
    }

    public static void main(String[] args) {
        Till mocked = mock(Till.class);
        int price = 3;                                              //@ +verified
        mocked.ring(price);                                         //@ +verified
        String verdict = "as wanted";
        try {
            verify(mocked).ring(4);                                 //@ +verified
        } catch (AssertionError e) {
            verdict = "not as wanted";
        }
        System.out.println(verdict);                                //@ ?verified

        Till real = new Till();
        int tip = 5;                                                //@ +tipped
        int unused = 6;                                             //@ -tipped
        System.out.println(real.withTip(tip));                      //@ ?tipped

        Till spied = spy(real);
        int tax = 7;                                                //@ +taxed
        spied.ringAll(List.of(1, 2), tax);
        System.out.println(spied.total);                            //@ ?taxed

        int stubbed = 8;                                            //@ +constructed
        try (MockedConstruction<Till> tills = mockConstruction(Till.class, (till, context) ->
                when(till.withTip(0)).thenReturn(stubbed))) {       //@ +constructed
            System.out.println(new Till().withTip(0));              //@ ?constructed
            System.out.println(tills.constructed().size());
        }
    }
}
